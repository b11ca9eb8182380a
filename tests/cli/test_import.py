import contextlib

import pytest

from calp_gui.cli.main import main
from calp_gui.formats.graphs.catalogue import FORMATS, REFUSED
from calp_gui.formats.instance_file import load
from calp_gui.model.diagnostics import problems
from calp_gui.model.instance import Output
from calp_gui.model.layout.positions import lacks_positions
from tests.support import DATA, known

TWO_ROUTES = str(DATA / "known" / "two-routes.calp")
FORMULA = ["--formula", "f = x*y"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the exit status, standard error, and the instance that was written, if any."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "n.csv").write_text("from,to,capacity,km\na,b,2,7\nb,c=d,,8\na,a,1,0\na,c=d,,9\n")
    (tmp_path / "n.gml").write_text(
        'graph [ directed 1 node [ id 1 label "A" ] node [ id 2 label "B" ] '
        "edge [ source 1 target 2 speed 1 ] ]"
    )

    def run(*arguments):
        status = main(["import", "-o", "out.calp", *arguments])
        written = load("out.calp") if (tmp_path / "out.calp").exists() else None
        return status, capsys.readouterr().err, written

    return run


def test_it_builds_an_instance_that_is_ready_to_solve(run):
    places = ["--place", "x=a", "--place", "x=b", "--place", "y=c=d", "--sink", "b"]
    status, notes, instance = run(
        "--network", "n.csv", *FORMULA, "--default-capacity", "2.5G", "--mode", "duplex", *places
    )
    assert (status, problems(instance), lacks_positions(instance)) == (0, [], False)
    assert [(k.capacity, k.mode) for k in instance.links] == [
        (2, "duplex"),
        (2.5e9, "duplex"),
        (2.5e9, "duplex"),
    ]
    assert (instance.function["x"].at, instance.function["y"].at) == (("a", "b"), ("c=d",))
    assert instance.outputs == (Output("f", "b"),)
    assert "n.csv: note: Dropped 1 self-loop" in notes


def test_without_a_default_it_counts_the_links_that_have_no_capacity(run):
    status, message, instance = run("--network", "n.csv")
    assert (status, instance) == (2, None)
    assert "2 links of 3 have no capacity" in message and "such as b–c=d" in message
    assert [k.capacity for k in run("--network", "n.csv", "--capacity-attribute", "km")[2].links] == [7, 8, 9]


def test_a_draft_is_written_and_says_what_it_lacks(run):
    status, notes, _ = run("--network", "n.gml", *FORMULA)
    assert status == 0
    assert 'source "x" is not placed' in notes and "--mode shared" in notes
    assert problems(run("--network", "n.gml", *FORMULA, "--place-rest")[2]) == []


def test_a_node_may_be_given_by_its_id_in_the_file(run):
    assert run("--network", "n.gml", *FORMULA, "--sink", "2")[2].sink == "B"


def test_another_instance_gives_either_half_or_both(run):
    assert (
        run("--network", TWO_ROUTES, "--computation", TWO_ROUTES)[2].fingerprint
        == known("two-routes").fingerprint
    )
    _, notes, instance = run(
        "--network", "topohub:polska", "--default-capacity", "1", "--computation", TWO_ROUTES
    )
    assert (len(instance.nodes), instance.sink) == (12, None)
    assert "nothing is placed at them" in notes


def test_options_for_reading_go_with_the_file_before_them(run, tmp_path):
    (tmp_path / "tasks.csv").write_text("f,x,8\n")
    (tmp_path / "nodes.csv").write_text("name,cores\nb,4\n")
    status, _, instance = run(
        *["--network", "n.csv", "--column", "km=capacity", "--column", "capacity=ignore"],
        *["--computation", "tasks.csv", "--column", "1=to", "--column", "2=from", "--column", "3=size"],
        *["--nodes", "nodes.csv", "--column", "cores=compute"],
    )
    assert (status, [k.capacity for k in instance.links], instance.node["b"].compute) == (0, [7, 8, 9], 4)
    assert (instance.function["f"].inputs, instance.function["x"].size) == (("x",), 8)


def test_delays_are_offered_and_set(run):
    library = ["--network", "topohub:polska", "--default-capacity", "10G"]
    assert "--delays would set" in run(*library)[1]
    assert run(*library, "--delays")[2].links[0].delay == pytest.approx(274 * 5e-6, rel=0.01)


def test_the_help_lists_the_catalogue(capsys):
    with contextlib.suppress(SystemExit):
        main(["import", "--help"])
    printed = "".join(capsys.readouterr().out.split())
    assert all("".join(name.split()) in printed for name in (*FORMATS, *REFUSED))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "nothing to import"),
        (["--network", "absent.gml"], "absent.gml: cannot be read"),
        (["--formula", "f = x *"], "--formula: "),
        (["--network", "n.csv", "--default-capacity", "fast"], '--default-capacity: "fast"'),
        (["--network", "n.gml", *FORMULA, "--place", "f=A"], 'there is no source "f"; there are "x" and "y"'),
        (["--network", "n.gml", *FORMULA, "--place", "x"], "SOURCE=NODE"),
        (["--network", "n.gml", *FORMULA, "--sink", "AA"], 'did you mean "A"'),
        (["--network", "n.gml", "--sink", "A"], "no outputs"),
        (["--network", "n.gml", "-o", "n.gml"], "would replace this file"),
        (["--computation", "topohub:polska"], "holds no computation"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, arguments, cause):
    status, message, instance = run(*arguments)
    assert (status, instance) == (2, None)
    assert cause in message
