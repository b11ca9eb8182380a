"""Compiles every kernel into the cache. It runs unseen after a first solve, and when the bundle is built."""

import os

import calp_gui
from calp_gui.locations import shipped
from calp_gui.solver.compilation import prepare
from calp_gui.solver.kernels.folder import IS_BUNDLE, mark


def compile_all() -> None:
    prepare()
    instance = calp_gui.load(shipped("resources", "examples", "butterfly-sum.calp"))
    result = calp_gui.solve(instance)
    calp_gui.build_schedule(instance, result)
    calp_gui.build_schedule(instance, result, deadline=max(each.latency or 0.0 for each in result.embeddings))
    if not IS_BUNDLE:
        mark("compiled").touch()


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # the user's own work comes first
    compile_all()
