"""Experiments from Python: their numbers, their executors, and resuming."""

import csv
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, replace

import pytest

from calp_gui import InputError, experiment, from_templates, save, solve
from calp_gui.analysis import comparison
from calp_gui.analysis.experiment import run
from calp_gui.figures.charts.spread_data import lowest_percent, ratio_spreads
from tests.support import DATA, known

ROOT = DATA.parents[1]
SMALL = {"sizes": [4, 5], "seeds": 2, "oracles": ["layered"], "computation": "correlation:sources=3"}


@pytest.fixture
def here():
    """Runs the cases in this process, which is quicker and lets a test see them."""
    with ThreadPoolExecutor(1) as executor:
        yield lambda *given, **options: experiment(*given, executor=executor, **options)


@pytest.fixture
def solved_cases(monkeypatch):
    names, real = [], run.trials_of
    monkeypatch.setattr(run, "trials_of", lambda case, *rest: names.append(case.name) or real(case, *rest))
    return names


def interrupt_after(count):
    def progress(done, total):
        if done == count:
            raise KeyboardInterrupt

    return progress


def script(folder, text):
    (folder / "script.py").write_text(text, encoding="utf-8")
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=folder, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_workers_give_the_rates_of_solve_and_hold_them_against_their_class():
    heard = []
    found = experiment(
        sizes=[5, 6],
        seeds=[1],
        oracles=["auto", "spanning-tree"],
        workers=2,
        progress=lambda *n: heard.append(n),
    )
    assert heard == [(0, 2), (1, 2), (2, 2)] and len(found.rows) == 4
    for row in found.rows:
        instance = from_templates(f"random-graph:nodes={row['size']}", "random-layered", capacity=(1, 10))
        best = solve(instance, restricted=row["class"] == "restricted").rate
        assert row["rate"] == pytest.approx(solve(instance, row["oracle"]).rate, rel=1e-9)
        assert row["ratio_at_least"] == row["ratio_at_most"] == pytest.approx(row["rate"] / best)
        assert row["guarantee"] <= row["ratio_at_least"]


def test_a_plain_script_runs_once_and_its_own_function_reaches_the_workers(tmp_path):
    done = script(
        tmp_path,
        "import calp_gui\n"
        "print('top')\n"
        "def mine(instance, prices):\n"
        "    return {f.id: instance.sink for f in instance.functions if f.inputs}\n"
        "(row,) = calp_gui.experiment(sizes=[5], seeds=1, oracles=mine).rows\n"
        "print(row['oracle'], row['class'], row['rate'] > 0)\n",
    )
    assert (done.stdout, done.stderr) == ("top\nown mine restricted True\n", "")


def test_the_manuals_dask_cluster_gives_the_same_rates(tmp_path, here):
    pytest.importorskip("distributed")
    page = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8")
    (example,) = re.findall("^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert 'host="127.0.0.1"' in example  # the cluster is the test's own
    script(tmp_path, example)
    with (tmp_path / "solves.csv").open(encoding="utf-8-sig") as file:
        rates = [float(row["rate"]) for row in csv.DictReader(file)]
    assert len(rates) == 16 and rates == [row["rate"] for row in here(sizes=[5, 8], seeds=2).rows]


def test_two_workers_solve_at_the_same_time(tmp_path):
    def meeting(instance, prices):
        (tmp_path / str(os.getpid())).touch()
        while len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.01)

    found = experiment(sizes=[4, 5], seeds=1, oracles=meeting, workers=2)
    assert len(list(tmp_path.iterdir())) == 2 and not any(row["out_of_time"] for row in found.rows)


def test_a_worker_that_dies_gives_a_message():
    with pytest.raises(InputError, match="a worker process died"):
        experiment(sizes=[4], seeds=1, oracles=lambda *_: os._exit(1))


def test_an_interrupted_run_resumes_even_past_a_torn_line(here, solved_cases, private_home):
    with pytest.raises(KeyboardInterrupt):
        here(**SMALL, progress=interrupt_after(2))
    (journal,) = private_home.rglob("*.jsonl")
    journal.write_bytes(journal.read_bytes() + b'\n[2, [{"case": "si')
    heard = []
    resumed = here(**SMALL, progress=lambda done, _: heard.append(done))
    assert heard == [2, 3, 4] and not journal.exists()
    assert sum(solved_cases.count(name) == 1 for name in set(solved_cases)) >= 2
    assert [row | {"seconds": 0} for row in resumed.rows] == [
        row | {"seconds": 0} for row in here(**SMALL).rows
    ]


@pytest.mark.parametrize(
    "change", [{"resume": False}, {"capacity": (1, 9)}, {"seed": 1}, {"time_limit": 5}, {"oracles": ["qip"]}]
)
def test_nothing_is_resumed_from_another_experiment(here, change):
    with pytest.raises(KeyboardInterrupt):
        here(**SMALL, progress=interrupt_after(1))
    with pytest.raises(KeyboardInterrupt):
        here(**SMALL | change, progress=interrupt_after(0))


def test_the_answers_of_an_edited_oracle_are_not_mixed_with_the_old(here, tmp_path):
    (path := tmp_path / "mine.py").write_text("def mine(instance, prices): return None\n")
    options = SMALL | {"oracles": [f"{path}:mine"]}

    def edit(done, total):
        if done == 1:
            path.write_text(path.read_text() + "# edited\n")

    with pytest.raises(KeyboardInterrupt):
        here(**options, progress=interrupt_after(1))
    with pytest.raises(InputError, match="changed during the experiment"):
        here(**options, progress=edit)
    with pytest.raises(KeyboardInterrupt):
        here(**options, progress=interrupt_after(0))


def test_an_unproven_optimum_is_marked_everywhere(here, monkeypatch, tmp_path):
    def without_proof(*given, **options):
        found = real(*given, **options)
        return replace(found, status="bounded", upper_bound=2 * found.rate, ending="time limit")

    real = comparison.solve_with
    monkeypatch.setattr(comparison, "solve_with", without_proof)
    found = here([known("two-routes")], oracles="auto")
    (row,) = found.rows
    assert (row["optimum_proven"], row["ratio_at_least"], row["ratio_at_most"]) == (False, 0.5, 1)
    assert "50–100%*" in repr(found) and "not proven" in repr(found) and "time limit" in repr(found)
    found.save(tmp_path / "a.tex")
    assert r"50--100\%$*$" in (tmp_path / "a.tex").read_text()
    (mark,) = ratio_spreads(found._results).marks
    assert mark.is_floor and mark.spread.middle == 50


def test_a_folder_with_odd_files_gives_tables_that_keep_its_names(here, tmp_path):
    routes = known("two-routes")
    save(routes, tmp_path / "=50%_#1 日.CALP")
    save(replace(routes, links=()), tmp_path / "cut.calp")
    save(
        replace(routes, functions=tuple(replace(f, size=0.0) for f in routes.functions)),
        tmp_path / "free.calp",
    )
    (tmp_path / "._cut.calp").write_bytes(b"\0")
    found = here(tmp_path, oracles=["auto", "two-node"])
    assert [(row["rate"], row["ratio_at_least"]) for row in found.rows[::2]] == [
        (1.5, 1),
        (0, None),
        (None, 1),
    ]
    assert "Two nodes is left out of 3 cases" in repr(found) and "no ratio in 1 case" in repr(found)
    found.save(tmp_path / "a.csv")
    assert "\n'=50%_#1 日.CALP,9," in (tmp_path / "a.csv").read_text(encoding="utf-8")
    found.save(tmp_path / "table.tex")
    if shutil.which("pdflatex"):
        (tmp_path / "a.tex").write_text(r"\documentclass{article}\begin{document}\input{table}\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, check=True, capture_output=True)


def test_the_charts_show_the_spread_of_the_rows(here, qapp):
    found = here(sizes=[6], seeds=4, oracles="spanning-tree")
    ratios = [100 * row["ratio_at_least"] for row in found.rows]
    (mark,) = ratio_spreads(found._results).marks
    assert min(ratios) < max(ratios) and lowest_percent([mark]) <= min(ratios)
    assert 100 * max(r["guarantee"] for r in found.rows) < lowest_percent([mark]) and mark.guarantee is None
    assert astuple(mark.spread) == pytest.approx((min(ratios), sum(ratios) / 4, max(ratios)))
    assert all("Spanning tree" in found.chart(of)._repr_svg_() for of in ("ratio", "time"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sizes": 5}, "sizes must be a list"),
        ({"sizes": []}, "from 1 to 10,000 cases"),
        ({"sizes": [1]}, "random-graph: nodes must be"),
        ({"oracles": []}, "at least one oracle"),
        ({"oracles": ["fast"]}, 'no oracle "fast"'),
        ({"workers": 0}, "at least 1 worker"),
        ({"executor": "dask"}, "concurrent.futures.Executor"),
        ({"network": "ring:nodes=5"}, "write N"),
        ({"instances": DATA, "seeds": 3}, "not both"),
        ({"instances": [3]}, r"instances\[0\]"),
        ({"instances": DATA / "nowhere"}, "cannot be read as a folder"),
    ],
)
def test_mistakes_are_named(options, words):
    with pytest.raises(InputError, match=words):
        experiment(**options)
