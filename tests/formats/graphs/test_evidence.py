"""Text that is no graph is refused, however much it looks like rows of words."""

import random
from pathlib import Path

import pytest

from calp_gui.formats.graphs.catalogue import FORMATS, REFUSED
from calp_gui.formats.graphs.detect import read_file, read_text
from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.model.errors import InputError

ROOT = Path(__file__).parents[3]
NOUNS = [
    "network",
    "link",
    "rate",
    "node",
    "source",
    "target",
    "server",
    "task",
    "name",
    "cost",
    "size",
    "speed",
    "capacity",
    "input",
    "memory",
    "path",
    "user",
]
WORDS = [
    *NOUNS,
    *[
        "the",
        "a",
        "of",
        "from",
        "to",
        "and",
        "is",
        "was",
        "we",
        "it",
        "not",
        "for",
        "with",
        "sends",
        "after",
        "before",
        "needs",
        "slow",
        "new",
        "each",
    ],
]
VALUES = ["yes", "no", "true", "8080", "30", "0.5", "/var/data", "localhost", "my-app", "debug", "10M", "a/b"]


def sentence(rng):
    words = [rng.choice(WORDS) + "," * (rng.random() < 0.1) for _ in range(rng.randint(4, 14))]
    return " ".join(words).capitalize().rstrip(",") + rng.choice("...?!")


def prose(rng):
    return rng.choice(["\n", "\n\n", "\n- "]).join(sentence(rng) for _ in range(rng.randint(1, 30)))


def log(rng):
    stamp = rng.choice(
        ["2024-03-0{0} 10:00:0{0},123 ", "[2024-03-0{0}T10:00:00] ", "Mar {0} 10:00:0{0} host ", ""]
    )
    gap = rng.choice([" ", " - ", "\t", ",", " | "])

    def line():
        message = rng.choice(
            [sentence(rng), " -> ".join(rng.sample(NOUNS, 2)), f"{rng.choice(NOUNS)}{gap}12"]
        )
        return stamp.format(rng.randint(1, 9)) + gap.join([rng.choice(["INFO", "ERROR", "DEBUG"]), message])

    return "\n".join(line() for _ in range(rng.randint(2, 40)))


def settings(rng):
    joint = rng.choice(["=", " = ", ": ", " ", "\t"])
    keys = rng.sample([f"{a}{rng.choice('_.')}{b}" for a in NOUNS for b in NOUNS], rng.randint(3, 20))
    head = rng.choice(["", "[main]\n", "# settings\n"])
    return head + "\n".join(f"{key}{joint}{rng.choice(VALUES)}" for key in keys)


def other_data(rng):
    header = rng.choice(["name,city,age\n", "product;colour;size\n", ""])
    mark = ";" if ";" in header else ","
    rows = (
        [f"item{n}", f"kind{rng.randrange(500)}", str(rng.randint(1, 99))] for n in range(rng.randint(4, 40))
    )
    return header + "\n".join(map(mark.join, rows))


@pytest.mark.parametrize("write", [prose, log, settings, other_data])
def test_prose_logs_settings_and_other_data_are_refused(write):
    rng = random.Random(write.__name__)
    for _ in range(150):
        text = write(rng)
        with pytest.raises(InputError):
            pytest.fail(f"read as {read_text(text).format}:\n{text}")


@pytest.mark.parametrize(
    ("text", "look"),
    [
        ("2024-01-01 10:00:00 INFO started\n2024-01-01 10:00:01 INFO stopped", "a log"),
        ("[server]\nhost = localhost\nport = 80", "a settings file"),
        ("name = demo\npath = a/b", "a settings file"),
        ("name: demo\nreplicas: 3", "YAML"),
        ("Dear all,\nthe link from the lab to the office is slow.\nPlease have a look at it.", "prose"),
        ("start,end,event\n2024-01-01,2024-01-02,a\n2024-01-02,2024-01-03,b", "a log"),
        ("Ann,Oslo,31\nBo,Rome,25\nCy,Bern,40", "a table of something other"),
    ],
)
def test_the_refusal_says_what_the_file_looks_like(text, look):
    with pytest.raises(InputError, match=f"looks like {look}.*Links need a header"):
        read_text(text)


def test_a_chosen_format_needs_no_evidence():
    contents = read_text("Ann,Oslo,31\nBo,Rome,25\nCy,Bern,40", ReadOptions(format="edge-table"))
    assert len(contents.network.edges) == 3


def test_the_projects_own_sources_and_settings_are_no_graphs():
    paths = [
        *ROOT.glob("packaging/**/*.*"),
        *ROOT.glob("calp_gui/model/*.py"),
        ROOT / "pyproject.toml",
        ROOT / ".gitignore",
    ]
    for path in paths:
        with pytest.raises(InputError):
            pytest.fail(f"{path} was read as {read_file(path).format}")


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("draw.io", b'<mxfile host="app"><diagram/></mxfile>'),
        ("draw.io", b'<?xml version="1.0"?>\n<svg content="&lt;mxfile host=&quot;app&quot;&gt;"/>'),
        ("draw.io", b"\x89PNG\r\n\x1a\n\0\0\0tEXtmxfile\0%3Cmxfile"),
        ("ONNX", b"\x08\x08\x12\x07pytorch\x1a\x052.1.0:\0"),
        ("NCCL XML", b'<system version="1"><cpu numaid="0"><pci busid="0"/></cpu></system>'),
        ("SIF", b"hub activates east west\neast activates west\n"),
        ("ASTRA-sim analytical YAML", b"topology: [ Ring ]\nnpus_count: [ 8 ]\nbandwidth: [ 50.0 ]\n"),
        ("Mermaid sequence, state or class diagram", b"sequenceDiagram\n a->>b: hello\n b->>a: hi\n"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_in(tmp_path, name, data):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=rf"the {name} format is not read; \w+"):
        read_file(tmp_path / "file")


def test_the_manual_lists_the_whole_catalogue():
    page = " ".join((ROOT / "docs" / "importing.md").read_text(encoding="utf-8").split())
    assert [name for name in (*(f"`{key}`" for key in FORMATS), *REFUSED) if name not in page] == []
