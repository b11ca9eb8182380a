import json

import pytest

from calp_gui.model.errors import InputError
from calp_gui.model.instance import Output
from tests.importing_support import computation, network, noted


def shape(part):
    return {f.id: (f.inputs, f.size, f.work) for f in part.instance.functions}


def outputs(part):
    return [output.function for output in part.instance.outputs]


def test_in_dot_a_nodes_size_is_its_size_and_the_last_functions_are_outputs():
    part = computation(
        'digraph { size="7,5"; x [size=8]; f [size=0.5, work=3, label="+"]; x -> f; y -> f; key }'
    )
    assert shape(part) == {"x": ((), 8, 1), "f": (("x", "y"), 0.5, 3), "y": ((), 1, 1), "key": ((), 1, 1)}
    assert (part.instance.function["f"].op, outputs(part)) == ("+", ["f"])
    assert noted(part, "No size", '"y"') and noted(part, "Without any edge", '"key"')


def test_one_size_along_every_edge_is_one_value():
    assert shape(computation("digraph { edge [size=4]; a -> b; a -> c }"))["a"] == ((), 4, 1)


def test_different_sizes_along_edges_are_separate_values_with_work_0():
    found = shape(computation("digraph { s -> a; a -> b [size=2]; a -> c [size=3]; a -> d [size=3] }"))
    assert found["a"] == (("s",), 5, 1)
    assert (found["a [2]"], found["a [3]"]) == ((("a",), 2, 0), (("a",), 3, 0))
    assert [found[name][0] for name in "bcd"] == [("a [2]",), ("a [3]",), ("a [3]",)]


def test_a_stated_size_stays_beside_the_sizes_of_edges():
    found = shape(computation("digraph { a [size=9]; a -> b [size=2]; a -> c [size=9]; a -> d }"))
    assert (found["a"][1], [found[name][0] for name in "bcd"]) == (9, [("a [2]",), ("a",), ("a",)])


def test_numbered_nodes_are_named_by_their_labels():
    part = computation(
        'digraph { 0 [label="all"]; 1 [label="map\\nA"]; 2 [label="map\\nA"]; 1 -> 0; 2 -> 0 }'
    )
    assert part.instance.function["all"].inputs == ("map A (1)", "map A (2)")


def test_places_and_outputs_can_be_stated():
    part = computation("digraph { x [at=n1]; f [output=true]; x -> f -> g }")
    assert (part.instance.function["x"].at, part.instance.outputs) == (("n1",), (Output("f"),))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("digraph { s -> a -> b -> c -> a }", "cycle: a → b → c → a"),
        ("digraph { a -> a }", "cycle: a → a"),
        ("graph {\n a -- b }", "line 2: the edge has no direction"),
        ("digraph {\n a [size=-1] }", 'line 2, "size": "-1" is negative'),
        ("digraph { a [size=big] }", "not one number"),
        ('digraph { a [at="[1"] }', "list of nodes"),
        ("digraph { }", "no functions"),
        ("digraph { " + " ".join(f"f{n}" for n in range(5001)) + " }", "limit of 5,000 functions"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_no_computation_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        computation(text)


def task(name, reads, writes, parents=()):
    return {"name": name, "reads": reads, "writes": writes, "parents": list(parents)}


def wfformat(version, tasks, sizes):
    if version == "1.5":
        rows = [
            {
                "id": t["name"],
                "name": "step",
                "parents": t["parents"],
                "inputFiles": t["reads"],
                "outputFiles": t["writes"],
            }
            for t in tasks
        ]
        files = [{"id": name, "sizeInBytes": size} for name, size in sizes.items()]
        runs = [{"id": t["name"], "runtimeInSeconds": 2.5} for t in tasks]
        workflow = {"specification": {"tasks": rows, "files": files}, "execution": {"tasks": runs}}
    else:
        size, runtime = ("sizeInBytes", "runtimeInSeconds") if version == "1.4" else ("size", "runtime")
        rows = [
            {
                "name": t["name"], "id": f"ID{t['name']}", "parents": t["parents"], runtime: 2.5,
                "files": [
                    {"link": link, "name": name, size: sizes.get(name)}
                    for link, key in (("input", "reads"), ("output", "writes"))
                    for name in t[key]
                ],
            }
            for t in tasks
        ]  # fmt: skip
        workflow = {"jobs" if version < "1.3" else "tasks": rows}
    return computation(json.dumps({"schemaVersion": version, "workflow": workflow}))


@pytest.mark.parametrize("version", ["1.0", "1.2", "1.3", "1.4", "1.5"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_workflow_reads_the_same_in_every_version_and_order(version, order):
    tasks = [task("split", ["in"], ["a", "log"]), task("use", ["a", "db"], ["out"], ["split"])]
    part = wfformat(version, tasks[::order], {"in": 10, "a": 3, "log": 0, "db": 7, "out": 1})
    assert shape(part) == {
        "in": ((), 80, 1), "db": ((), 56, 1), "split": (("in",), 24, 2.5), "a": (("split",), 24, 0),
        "log": (("split",), 0, 0), "use": (("a", "db"), 8, 2.5),
    }  # fmt: skip
    assert sorted(outputs(part)) == ["log", "use"]
    assert part.instance.unit("size") == "bit"
    assert noted(part, "read as bytes") == (version < "1.4")


def test_a_parent_that_passes_no_file_costs_no_traffic():
    part = wfformat(
        "1.5", [task("a", ["in"], ["big"]), task("b", [], ["out"], ["a"])], {"in": 1, "big": 9, "out": 1}
    )
    assert (shape(part)["b"][0], shape(part)["a done"]) == (("a done",), (("a",), 0, 0))
    assert outputs(part) == ["a", "b"]


def test_a_file_that_is_rewritten_or_named_like_a_task_is_no_cycle():
    tasks = [task("db", ["db"], ["db"]), task("b", ["db"], ["db"], ["db"]), task("c", ["db"], ["x"], ["b"])]
    part = wfformat("1.5", tasks, {"db": 1, "x": 1})
    assert [shape(part)[name][0] for name in ("db", "b", "c")] == [("db2",), ("db",), ("b",)]
    assert noted(part, "renamed", "db2")
    assert noted(wfformat("1.5", tasks, {}), "without a size", '"x"')


def test_a_cyclic_or_broken_workflow_is_refused():
    with pytest.raises(InputError, match="cycle: a → b → a"):
        wfformat("1.5", [task("a", ["y"], ["x"]), task("b", ["x"], ["y"])], {})
    with pytest.raises(InputError, match=r'tasks\[0\]: names the unknown task "z"'):
        wfformat("1.4", [task("a", [], [], ["z"])], {})


def test_dagbench_holds_a_computation_and_a_network():
    text = json.dumps({
        "task_graph": {
            "tasks": [{"name": "b", "cost": 4}, {"name": "a", "cost": 2}],
            "dependencies": [{"source": "a", "target": "b", "size": 6}],
        },
        "network": {
            "nodes": [{"name": "P", "speed": 1.5}, {"name": "Q", "speed": 2}],
            "edges": [{"source": "P", "target": "P", "speed": 1e9},
                      {"source": "P", "target": "Q", "speed": 10}],
        },
    })  # fmt: skip
    assert shape(computation(text)) == {"b": (("a",), 1, 4), "a": (("a start",), 6, 2), "a start": ((), 0, 1)}
    assert noted(computation(text), "keeps its work", '"a start"')
    machines = network(text).instance
    assert ([n.compute for n in machines.nodes], [k.capacity for k in machines.links]) == ([1.5, 2], [10])


@pytest.mark.parametrize("text", ["f = x1*(x2+x3)\n", "x1 * (x2 + x3)", "g = max(x2, x3)\nf = x1*g"])
def test_a_formula_is_told_from_a_table(text):
    assert sorted(f.id for f in computation(text).instance.functions if f.is_source) == ["x1", "x2", "x3"]


def test_amounts_under_other_names_are_not_dropped_in_silence():
    part = computation("digraph { a [Weight=2, fontsize=9]; a -> b [volume=4, penwidth=2] }")
    assert noted(part, 'Not read: "Weight", of the nodes') and noted(part, 'Not read: "volume", of the edges')
