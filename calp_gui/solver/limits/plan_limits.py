"""What it takes for a plan to fit: memory at every node, few enough embeddings, and unbroken runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import MEMORY
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.tolerances import MEMORY_SLACK


@dataclass(frozen=True, eq=False)
class PlanLimits:
    """An installed set says, function by node, where each function is stored and so may be computed."""

    problem: Problem

    @property
    def cap(self) -> int | None:
        return self.problem.instance.limits.cap

    @property
    def is_pipeline(self) -> bool:
        return self.problem.instance.limits.pipeline

    @property
    def bars_embeddings(self) -> bool:
        """Whether an embedding may be no plan even alone."""
        return self.is_pipeline or self.is_short_of_memory

    @cached_property
    def memory(self) -> Floats:
        return np.array([function.memory for function in self.problem.instance.needed], np.float64)

    @cached_property
    def room(self) -> Floats:
        """Per node; infinite where all that it may compute fits at once."""
        nodes = self.problem.instance.nodes
        room = np.array([np.inf if node.memory is None else node.memory for node in nodes]) * MEMORY_SLACK
        room = room[self.problem.wiring.node]
        return np.where(self.memory @ self.problem.dag.allowed <= room, np.inf, room)

    @cached_property
    def is_short_of_memory(self) -> bool:
        return MEMORY in self.problem.features and bool(np.isfinite(self.room).any())

    @property
    def binds(self) -> bool:
        return self.cap is not None or self.is_short_of_memory

    @cached_property
    def possible(self) -> Flags:
        """The allowed pairs that fit alone."""
        return self.problem.dag.allowed & (self.memory[:, None] <= self.room)

    @cached_property
    def contested(self) -> Flags:
        """The possible pairs that compete for memory. All others are always installed."""
        return self.possible & (self.memory[:, None] > 0) & (self.memory @ self.possible > self.room)

    def installed_by(self, columns: Iterable[Column]) -> Flags:
        installed = self.possible & ~self.contested
        for column in columns:
            functions, nodes = column.sites.T
            installed[column.problem.original[functions], nodes] = True
        return installed

    def spare(self, installed: Flags) -> Floats:
        return self.room - self.memory @ installed

    def fits(self, columns: Sequence[Column]) -> bool:
        if self.cap is not None and len(columns) > self.cap:
            return False
        if self.is_short_of_memory and (self.spare(self.installed_by(columns)) < 0).any():
            return False
        if self.is_pipeline and not all(map(_has_one_run_a_node, columns)):
            return False
        return all(column.is_on_time for column in columns)

    def narrowed(self, installed: Flags) -> Problem:
        """The problem without limits on memory, in which only these pairs are allowed."""
        return replace(self.problem, dag=self.problem.dag._replace(allowed=installed))


def _has_one_run_a_node(column: Column) -> bool:
    nodes = column.sites[column.sites[:, 0].argsort(), 1]
    return bool(np.count_nonzero(np.diff(nodes, prepend=-1)) == len(np.unique(nodes)))


def keeps_to(column: Column, installed: Flags) -> bool:
    functions, nodes = column.sites.T
    return bool(installed[column.problem.original[functions], nodes].all())


def typical_load(problem: Problem) -> float:
    """A scale for the time that one result takes of a resource, where no plan gives one."""
    largest = max(problem.dag.size.max(), problem.dag.work.max())
    return float(largest / problem.capacity.max()) if largest and len(problem.capacity) else 1.0
