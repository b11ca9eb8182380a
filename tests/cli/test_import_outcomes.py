"""Each file of `misread-2` is imported, or refused, as its entry in expected.json says."""

import json
import re
from collections import Counter

import pytest

from calp_gui import load
from calp_gui.cli.main import main
from tests.support import DATA

FOLDER = DATA / "misread-2"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def facts(instance):
    links = instance.links
    return {
        "nodes": len(instance.nodes),
        "links": len(links),
        "functions": len(instance.functions),
        "outputs": len(instance.outputs),
        "names": sorted(instance.node),
        "modes": dict(Counter(link.mode for link in links)),
        "capacities": pytest.approx(sorted(link.capacity for link in links), rel=1e-9, abs=0),
        "delays": pytest.approx(sorted(link.delay for link in links), rel=1e-9, abs=0),
        "total_both_directions": pytest.approx(sum(k.capacity * (1 + (k.mode == "duplex")) for k in links)),
    }


@pytest.mark.parametrize("name", EXPECTED)
def test_the_outcome(name, tmp_path, monkeypatch, capsys):
    case, output = EXPECTED[name], tmp_path / "x.calp"
    want = dict(case["want"])
    monkeypatch.chdir(FOLDER)
    status = main(["import", f"--{case['half']}", name, *case["flags"], "-o", str(output)])
    said = capsys.readouterr().err.replace(name, "")  # a file's name is no reason
    excuse = want.pop("imports_or_says", None)
    if want.get("refused") or (status and excuse):
        assert status == 2 and not output.exists()
        assert want.get("says", excuse or "") in said
        return
    assert status == 0, said
    instance = load(output)
    for key, value in want.items():
        if key == "work":
            assert {f.id: f.work for f in instance.functions if f.id in value} == pytest.approx(value)
        elif key == "no_mode":
            assert value not in {link.mode for link in instance.links}
        elif key == "note_mentions":
            assert value in said
        elif key == "note_matches":
            assert re.search(value, said)
        else:
            assert value == facts(instance)[key], key
