"""Every feature, with its input and the ways to reach it. `scale` is 1 or 10, and multiplies the input."""

import random
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
from PySide6.QtWidgets import QApplication

import calp_gui as calp
from calp_gui.formats.experiment_file import GIVEN_SIZE, cases_in
from calp_gui.model.edits.items import change
from calp_gui.model.instance import Ref
from calp_gui.model.layout.positions import fill_positions
from calp_gui.ui.compare.experiment_dialog import ExperimentDialog
from calp_gui.ui.designs.baseline import Baseline
from calp_gui.ui.rounds.run import PANE, Rounds
from calp_gui.ui.schedule.export_dialog import KINDS, ExportDialog
from tests.benchmarks._generated import grid_sum
from tests.benchmarks.pipelines import drawn
from tests.language_models import MODELS, imported, on_devices

SEED = 9100  # never tune to this one
LIMIT = 3  # seconds, the time limit of everything


def sums(scale, nodes=30):
    return grid_sum(nodes * scale, SEED)


def shared_values(scale):
    return calp.from_templates(
        f"random-graph:nodes={12 * scale}", "correlation:sources=5", capacity=(10, 100), seed=SEED
    )


def long_formula(scale):
    return calp.from_templates(
        "grid", f"sum-or-aggregation-tree:sources={16 * scale}", capacity=(1, 9), seed=SEED
    )


def few_nodes(scale):
    return grid_sum(9 * scale, SEED, sources=4)


def under_memory(scale):
    made = few_nodes(scale)
    functions = tuple(f if f.is_source else replace(f, memory=1.0) for f in made.functions)
    return replace(made, nodes=tuple(replace(node, memory=1.0) for node in made.nodes), functions=functions)


def under_cap(scale):
    return replace(few_nodes(scale), limits=calp.Limits(embeddings=2))


def under_latency(scale, times_the_least=1.5):
    made, rng = few_nodes(scale), random.Random(SEED)
    made = replace(made, links=tuple(replace(link, delay=rng.uniform(0.1, 0.5)) for link in made.links))
    least = calp.solve(made, max_latency="least").limits.latency
    return replace(made, limits=calp.Limits(latency=times_the_least * least))


def in_increments(scale):
    made = few_nodes(scale)
    return replace(made, links=tuple(replace(link, increment=10.0) for link in made.links))


def language_model(scale):
    chain = imported(MODELS / "llama3-8b.json", weights="Q4_K_M")
    return on_devices(chain, {f"gpu{number}": "RTX 4090" for number in range(2 * scale)})


def allreduce(scale):
    return calp.from_templates(f"gpu-servers:servers={scale},gpus-per-server=4", "allreduce:buffer=64MB")


def radios(scale):
    return calp.from_templates(f"radio-field:nodes={6 * scale}", "sum-in-any-order:sources=4", seed=SEED)


def far_apart(scale):
    return sums(scale, nodes=100)


def graphml(case):
    graph, path = nx.Graph(), case.folder / "network.graphml"
    graph.add_edges_from(
        (link.source, link.target, {"capacity": link.capacity}) for link in case.instance.links
    )
    nx.write_graphml(graph, path)
    return path


def edited(instance):
    return change(instance, [Ref("link", 0)], capacity=instance.links[0].capacity + 1)


def folder_of_copies(case):
    (folder := case.folder / "instances").mkdir(exist_ok=True)
    for seed in range(2 * case.scale):
        calp.save(grid_sum(9, SEED + seed, sources=4), folder / f"{seed}.calp")
    return folder


# What a case can have ready before the clock starts. A command names them in braces.
PREPARED = {
    "result": lambda case: calp.solve(case.instance, time_limit=LIMIT),
    "schedule": lambda case: calp.build_schedule(case.instance, case.result, time_limit=LIMIT),
    "answer": lambda case: case.saved(case.result, "answer.json"),
    "other": lambda case: case.saved(edited(case.instance), "other.calp"),
    "target": lambda case: 2 * case.result.rate,
    "graphml": graphml,
    "instances": folder_of_copies,
}


def accept_import(workspace, case):
    yield workspace.import_file(case.graphml)
    yield QApplication.activeModalWidget().accept()


def run_experiment(workspace, case):
    dialog = workspace.shared(ExperimentDialog)
    dialog.form.recipe = lambda: (lambda: cases_in(case.instances), GIVEN_SIZE)
    dialog.open()
    yield dialog.run()
    assert dialog.results.complete
    yield dialog.reject()


def export_schedule(title):
    def steps(workspace, _case):
        dialog = workspace.shared(ExportDialog)
        dialog.kinds.setCurrentRow([kind.title for kind in KINDS].index(title))
        yield dialog.open()
        assert dialog.save.isEnabled(), dialog.save.toolTip()
        yield dialog.save.click()
        yield dialog.reject()

    return steps


def buy(workspace, case):
    workspace.actions["what-if.buy"].trigger()
    page = workspace.drawer.widget("what-if").purchase
    page.target.setText(str(case.target))
    page.run()
    yield lambda: page._purchases.chosen  # the curve around it follows unasked
    yield page._purchases.cancel()


def run_rounds(workspace, _case):
    workspace.drawer.open(PANE)
    yield workspace.shared(Rounds).run()


def solve_afresh(workspace, case):
    workspace.document.reset(edited(case.instance))
    yield workspace.solver.solve()


def edit_and_solve(workspace, _case):
    yield workspace.edit("Edit", edited)
    yield workspace.solver.solve()


def compare_designs(workspace, case):
    yield workspace.actions["designs.keep"].trigger()
    yield from edit_and_solve(workspace, case)
    yield workspace.shared(Baseline).drop()


class Feature(NamedTuple):
    """`window` is an action's id, or steps: each waits for the condition that it yields, or until idle."""

    name: str
    make: Callable
    window: str | Callable | None
    command: str | None  # {file} is the instance, and {out} a name without an ending
    python: Callable | None
    needs: str = ""  # of PREPARED. With "result", the window has solved too.
    why: str = ""  # it must grow faster than its input


def solving(name, make, why=""):
    return Feature(
        name, make, "solve.run", "solve {file}", lambda c: calp.solve(c.instance, time_limit=LIMIT), why=why
    )


def scheduling(name, make, window=solve_afresh):
    """The window builds a schedule unasked if there is a deadline or a batch."""

    def build(case):
        return calp.build_schedule(case.instance, case.result, time_limit=LIMIT)

    return Feature(name, make, window, "schedule {file} -o {out}.json", build, "result")


def studying(kind, make, why="", python=None):
    return Feature(kind, make, f"what-if.{kind}", f"what-if {{file}} --study {kind}", python, "result", why)


def exporting(name, action, options, python=None, make=sums):
    return Feature(name, make, action, options, python, "result")


def as_file(title, ending, option="", **keywords):
    def save(case):
        calp.save(case.schedule, case.out.with_suffix(ending), **keywords)

    command = f"schedule {{file}} -o {{out}}{ending} {option}"
    return Feature(
        title.lower().replace(" ", "-"), sums, export_schedule(title), command, save, "result schedule"
    )


_SEARCH = "the problem is NP-hard, and the proof is a search"
_EACH = "ten times the cases, each ten times as large"
FEATURES = [
    Feature("open", far_apart, "file.open", None, lambda c: calp.load(c.file)),
    Feature(
        "save", far_apart, "file.save_as", None, lambda c: calp.save(c.instance, c.out.with_suffix(".calp"))
    ),
    Feature(
        "import",
        far_apart,
        accept_import,
        "import --network {graphml} -o {out}.calp --force",
        lambda c: calp.from_files(c.graphml),
        "graphml",
    ),
    Feature("layout", far_apart, "network.force", None, None),
    Feature("first-layout", far_apart, None, None, lambda c: fill_positions(c.bare)),
    Feature(
        "edit", sums, edit_and_solve, None, lambda c: calp.solve(edited(c.instance), start=c.result), "result"
    ),
    solving("solve", sums),
    solving("shared-values", shared_values),
    solving("long-formula", long_formula),
    solving("memory", under_memory, _SEARCH),
    solving("cap", under_cap, _SEARCH),
    solving("latency-limit", under_latency),
    solving("pipeline", lambda scale: drawn(12 * scale, 6, 2, "duplex")),
    solving("language-model", language_model),
    solving("switches", allreduce, "every GPU needs a value of every other"),
    solving("channels", radios, "each slot is a heaviest independent set, which is NP-hard"),
    Feature("cost", shared_values, "cost.run", "cost {file}", lambda c: calp.cheapest_embedding(c.instance)),
    Feature(
        "compare",
        few_nodes,
        "compare.run",
        "compare {file}",
        lambda c: calp.compare(c.instance, time_limit=LIMIT),
    ),
    Feature(
        "rounds",
        few_nodes,
        run_rounds,
        "rounds {file}",
        None,
        "result",
        "the paper's plain loop, kept as it is",
    ),
    Feature(
        "experiment",
        few_nodes,
        run_experiment,
        "experiment {instances} --fresh",
        lambda c: calp.experiment(c.instances, resume=False),
        "instances",
    ),
    Feature("diff", sums, compare_designs, "diff {file} {other}", None, "result other"),
    Feature("verify", sums, None, "verify {file} {answer}", None, "answer"),
    scheduling("schedule", sums, "pane.schedule"),
    scheduling("deadline", lambda scale: under_latency(scale, 3)),
    scheduling("batch", lambda scale: replace(sums(scale), batch=1000 * scale)),
    as_file("MPI program", ".py"),
    as_file("Trace", ".json", "--trace", trace=True),
    studying(
        "failures", few_nodes, _EACH, lambda c: calp.what_if(c.instance, start=c.result, time_limit=LIMIT)
    ),
    studying("upgrades", sums),
    studying("sinks", few_nodes, _EACH),
    studying("embeddings", few_nodes, _SEARCH),
    studying("latency", under_latency),
    studying("buffers", allreduce, "every GPU needs a value of every other"),
    Feature(
        "sweep", sums, "what-if.sweep", "what-if {file} --sweep link:0 0 99 -o {out}.csv", None, "result"
    ),
    Feature("upgrade", sums, buy, "upgrade {file} --rate {target}", None, "result target"),
    Feature(
        "purchases", in_increments, buy, "upgrade {file} --rate {target}", None, "result target", _SEARCH
    ),
    exporting(
        "render",
        "network.export",
        "render {file} -o {out}.svg",
        lambda c: calp.draw(c.instance, c.result).save(c.out.with_suffix(".svg")),
    ),
    exporting("report", "export.report", "report {file} -o {out}.html"),
    exporting(
        "export-result", "export.result", "export {file} -o {out}.json", lambda c: c.saved(c.result, "r.json")
    ),
    exporting("export-table", "export.table.steps", "export {file} --table steps -o {out}.csv"),
    exporting("export-program", "export.pricing", "export {file} --program pricing -o {out}.lp"),
    exporting(
        "export-graph",
        "export.network",
        "export {file} -o {out}.graphml",
        lambda c: calp.to_networkx(c.instance),
    ),
]
