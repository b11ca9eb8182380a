"""A result as tables. Each starts with its header, and holds numbers as numbers."""

from collections.abc import Callable

from calp_gui.formats.spreadsheet import Cell
from calp_gui.model.embedding import Compute, Embedding, Step, in_order, traffic
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution, resource_uses

Table = list[list[Cell]]
STEP_HEADER = ("step", "function", "at", "link", "from", "to")


def step_cells(step: Step) -> tuple[Cell, ...]:
    if isinstance(step, Compute):
        return "compute", step.function, step.at, None, None, None
    return "send", step.function, None, step.link, step.source, step.target


def embedding_figures(instance: Instance, solution: Solution, embedding: Embedding) -> list[float]:
    """Rate, share of the whole rate, traffic per result, and hops: the sends that one result takes."""
    share = embedding.rate / solution.rate if solution.rate else 0.0
    return [embedding.rate, share, traffic(instance, embedding), len(embedding.sends)]


def embeddings_table(instance: Instance, solution: Solution) -> Table:
    table: Table = [["embedding", "rate", "share", "traffic per result", "hops"]]
    for number, embedding in enumerate(solution.embeddings, 1):
        table.append([number, *embedding_figures(instance, solution, embedding)])
    return table


def steps_table(instance: Instance, solution: Solution) -> Table:
    table: Table = [["embedding", "rate", *STEP_HEADER]]
    for number, embedding in enumerate(solution.embeddings, 1):
        for step in in_order(instance, embedding):
            table.append([number, embedding.rate, *step_cells(step)])
    return table


def capacity_table(instance: Instance, solution: Solution) -> Table:
    table: Table = [["resource", "link", "capacity", "load", "utilisation", "price"]]
    for use in resource_uses(instance, solution):
        link = use.resource.key if use.resource.kind == "link" else None
        table.append([use.resource.name(instance), link, use.capacity, use.load, use.utilisation, use.price])
    return table


TABLES: dict[str, Callable[[Instance, Solution], Table]] = {
    "embeddings": embeddings_table,
    "steps": steps_table,
    "capacity": capacity_table,
}
