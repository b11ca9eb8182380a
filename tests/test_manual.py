"""Runs the manual's commands and Python examples, and follows its links."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from calp_gui import solve
from calp_gui.cli.main import COMMANDS, main
from calp_gui.formats.instance_file import loads

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        f"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def commands(page):
    """The arguments of each `calp` command, however the page starts it."""
    lines = [shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines()]
    found = [line[1:] if line[:1] == ["calp"] else line[2:] for line in lines]
    return [arguments for arguments in found if arguments and arguments[0] not in ("test", "benchmark")]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page) or blocks(page, "python")], ids=lambda page: page.stem
)
@pytest.mark.filterwarnings("ignore:notes on the import")
def test_commands_and_examples_run(page, qapp, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "resources" / "examples", tmp_path / "resources" / "examples")
    monkeypatch.chdir(tmp_path)
    for arguments in commands(page):
        redirected = arguments[-2:-1] == [">"]
        assert main(arguments[:-2] if redirected else arguments) == 0, arguments
        printed = capsys.readouterr().out
        if redirected:
            Path(arguments[-1]).write_text(printed, encoding="utf-8")
        if "-o" in arguments:
            assert Path(arguments[arguments.index("-o") + 1]).stat().st_size
    exec("\n".join(blocks(page, "python")), {})  # each example goes on from the last


def test_every_command_has_an_example():
    assert {arguments[0] for page in PAGES for arguments in commands(page)} == {c.NAME for c in COMMANDS}


def test_the_instance_shown_can_be_solved():
    (text,) = blocks(ROOT / "docs" / "files.md", "json")
    assert solve(loads(text)).rate == 4.75  # 4 computed at the camera, and 6/8 sent raw


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    targets = {page: re.findall(r"\]\(([^):#]+)[)#]", page.read_text(encoding="utf-8")) for page in PAGES}
    assert [
        (page.name, link) for page in PAGES for link in targets[page] if not (page.parent / link).exists()
    ] == []
    assert {ROOT / link for link in targets[PAGES[0]]} >= set(PAGES[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_name_headings_that_exist(page):
    for file, anchor in re.findall(r"\]\(([^):#]*)#([^)]+)\)", page.read_text(encoding="utf-8")):
        headings = re.findall(
            "^#+ (.*)", (page.parent / (file or page.name)).read_text("utf-8"), re.MULTILINE
        )
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
