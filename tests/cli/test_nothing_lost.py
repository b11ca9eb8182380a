"""No command destroys an input or an instance, and neither Ctrl+C nor a full disk costs an output."""

import contextlib
import os
import shutil
import signal
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from calp_gui import load, save
from calp_gui.analysis import rounds
from calp_gui.cli import solving
from calp_gui.cli.main import build_parser, main
from tests.cli.test_streams_and_outputs import TWO_ROUTES, python
from tests.support import known

WRITERS = {
    "schedule": ["out.json"],
    "what-if": ["out.csv", "--study", "upgrades"],
    "upgrade": ["out.calp", "--rate", "3"],
    "compare": ["out.csv"],
    "report": ["out.html"],
    "render": ["out.svg"],
    "rounds": ["out.pdf"],
    "export": ["out.json"],
    "diff": ["out.html", str(TWO_ROUTES)],
}
each_writer = pytest.mark.parametrize("command", WRITERS)
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs links, signals or limits of POSIX")
FORMULA = ["--formula", "f = a + b"]


@pytest.fixture
def mine(qapp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(TWO_ROUTES, "my.calp"))


def is_intact(path):
    return path.read_bytes() == Path(TWO_ROUTES).read_bytes()


def test_every_command_with_an_output_is_tested_here():
    parsers = build_parser()._subparsers._group_actions[0].choices
    writing = {name for name, parser in parsers.items() if "-o OUT" in parser.format_usage()}
    assert writing == {*WRITERS, "import", "experiment"}


def test_an_experiment_spares_an_instance(mine):
    other = Path(shutil.copy(mine, "out.csv"))
    assert main(["experiment", ".", "-o", "out.csv"]) == 2
    assert is_intact(other)


@posix_only
@each_writer
@pytest.mark.parametrize("spelling", ["./{}", "missing/../{}", "soft-{}", "hard-{}", "here/{}"])
def test_no_spelling_of_the_input_is_taken_as_the_output(mine, capsys, command, spelling):
    name, *options = WRITERS[command]
    given = mine.rename(name)
    Path(f"soft-{name}").symlink_to(name)
    os.link(name, f"hard-{name}")
    Path("here").symlink_to(".")
    assert main([command, name, "-o", spelling.format(name), *options]) == 2
    assert "would replace this file" in capsys.readouterr().err
    assert is_intact(given)


@pytest.mark.parametrize("command", sorted(WRITERS.keys() - {"upgrade"}))
def test_another_instance_is_replaced_by_an_export_only_with_force(mine, command):
    name, *options = WRITERS[command]
    other = Path(shutil.copy(mine, name))
    assert main([command, "my.calp", "-o", name, *options]) == 2
    assert is_intact(other)
    assert main([command, "my.calp", "-o", name, *options, "--force"]) == 0
    assert not is_intact(other)
    assert main([command, "my.calp", "-o", name, *options]) == 0


def test_an_instance_is_upgraded_in_place_with_force(mine):
    assert main(["upgrade", "my.calp", "--rate", "3", "-o", "my.calp", "--force"]) == 0
    assert load(mine).links != known("two-routes").links


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--network", "my.calp"], "the input my.calp"),
        (["--network", "my.calp", *FORMULA], "the input my.calp"),
        (["--network", TWO_ROUTES, "--computation", "./my.calp", "--mode", "duplex"], "the input ./my.calp"),
        (FORMULA, "its network would be lost"),
        (["--network", TWO_ROUTES], "its computation would be lost"),
    ],
)
def test_an_import_destroys_an_input_or_half_an_instance_only_with_force(mine, capsys, arguments, cause):
    assert main(["import", *arguments, "-o", "my.calp"]) == 2
    assert cause in capsys.readouterr().err
    assert is_intact(mine)
    assert main(["import", *arguments, "-o", "my.calp", "--force"]) == 0
    assert not is_intact(mine)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_half_an_import_spares_an_instance_that_cannot_be_read(mine, encoding):
    mine.write_text(mine.read_text("utf-8").rstrip()[:-1], encoding)
    assert main(["import", *FORMULA, "-o", "my.calp"]) == 2


@pytest.mark.parametrize(
    "arguments", [FORMULA, ["--network", TWO_ROUTES], ["--network", TWO_ROUTES, *FORMULA]]
)
def test_an_import_can_be_run_again(mine, arguments):
    assert [main(["import", *arguments, "-o", "new.calp"]) for _ in range(2)] == [0, 0]


@pytest.fixture
def interrupted(monkeypatch):
    """Ctrl+C is pressed once, as the search begins."""
    presses = [signal.SIGINT]

    def pressing(begin, *arguments):
        if presses:
            signal.raise_signal(presses.pop())
        return begin(*arguments)

    monkeypatch.setattr(solving, "status_line", partial(pressing, solving.status_line))
    monkeypatch.setattr(rounds, "plain_rounds", partial(pressing, rounds.plain_rounds))


@each_writer
@pytest.mark.parametrize("force", [[], ["--force"]])
def test_an_interrupted_command_leaves_the_old_output(mine, interrupted, capsys, command, force):
    name, *options = WRITERS[command]
    Path(name).write_text("old")
    assert main([command, "my.calp", "-o", name, *options, *force]) == 130
    assert Path(name).read_text() == "old"
    assert "left as it was" in capsys.readouterr().err


def test_a_new_output_gets_the_answer_so_far(mine, interrupted, capsys):
    assert main(["export", "my.calp", "-o", "out.json"]) == 0
    assert '"stopped"' in Path("out.json").read_text()
    assert "only what was found so far" in capsys.readouterr().err


@posix_only
@pytest.mark.parametrize("reaction", ["raise SystemError", "pass"], ids=["as numba", "as Qt"])
def test_ctrl_c_after_the_search_ends_the_command_whatever_a_library_makes_of_it(tmp_path, reaction):
    script = f"""
import os, signal, time
from calp_gui.cli.main import run
from calp_gui.formats.schedule import exports
write = exports.as_json
def interrupted(*arguments):
    try:
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(60)
    except KeyboardInterrupt:
        {reaction}
    return write(*arguments)
exports.BY_ENDING[".json"] = interrupted
run()
"""
    (out := tmp_path / "s.json").write_text("old")
    done = python("-c", script, "schedule", TWO_ROUTES, "-o", out)
    assert (done.returncode, done.stderr, out.read_text()) == (130, b"", "old")


@contextlib.contextmanager
def full_disk():
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@posix_only
@pytest.mark.parametrize(
    "arguments",
    [
        *([command, "my.calp", "-o", *rest] for command, rest in WRITERS.items()),
        *(["export", "my.calp", "-o", name] for name in ("o.lp", "o.mps", "o.dot", "o.graphml")),
        *(["render", "my.calp", "-o", name] for name in ("o.png", "o.pdf", "o.tex")),
        ["export", "my.calp", "-o", "o.lp", "--program", "pricing"],
        ["import", "--formula=f=a+b", "-o", "o.calp"],
    ],
    ids=" ".join,
)
def test_a_full_disk_is_named_and_the_old_output_stays(mine, capsys, arguments):
    (out := Path(arguments[3])).write_text("old")
    with full_disk():
        status = main(arguments)
    assert (status, out.read_text(), set(Path().iterdir())) == (2, "old", {mine, out})
    assert "cannot be written" in capsys.readouterr().err


@pytest.mark.parametrize("form", [[], ["--compact"]])
@pytest.mark.parametrize(("delay", "status"), [(1e15, 0), (1e21, 2), (1e30, 2)])
def test_a_schedule_under_a_huge_delay_holds_or_is_refused(mine, capsys, form, delay, status):
    plain = load(mine)
    save(replace(plain, links=tuple(replace(link, delay=delay) for link in plain.links)), mine)
    assert main(["schedule", "my.calp", "-o", "s.json", *form]) == status
    assert ("under way at once" in capsys.readouterr().err) == bool(status)
    assert main(["verify", "my.calp", "s.json"]) == status
