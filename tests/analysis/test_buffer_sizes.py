import json
import threading
from dataclasses import replace

import pytest

import calp_gui
from calp_gui import Limits
from calp_gui.analysis.what_if.catalogue import begin
from calp_gui.analysis.what_if.ring import plain_ring
from calp_gui.analysis.what_if.study import Study
from calp_gui.cli.main import main
from calp_gui.model.chunks import in_chunks, wants_chunks
from calp_gui.model.collectives import bandwidth, operation_of
from calp_gui.model.edits.fragments import with_computation
from calp_gui.report.need import need_lines
from calp_gui.report.verdict import judge
from calp_gui.solver.options import Options
from tests.support import DATA, known

SERVER = "gpu-servers:servers=1,gpus-per-server=4"


def on_a_server(collective="allreduce"):
    return calp_gui.from_templates(SERVER, collective)


def ring_of(instance):
    return plain_ring(instance, operation_of(instance), threading.Event())


@pytest.mark.parametrize(
    ("collective", "size", "chunks"),
    [
        ("allreduce:buffer=100B", 100, 1),
        ("allreduce:buffer=1MiB", 2**20, 256),
        ("allgather:buffer=1MiB", 2**20, 64),
        ("broadcast:chunks=10", 1e9, 10),
    ],
)
def test_a_template_cuts_its_buffer_into_chunks(collective, size, chunks):
    instance = on_a_server(collective)
    assert (bandwidth(instance, 1.0).buffer, instance.batch) == (size, chunks)


def test_chunks_leave_with_their_collective_but_another_batch_stays():
    other = known("two-routes")
    assert with_computation(on_a_server(), other).batch is None
    assert with_computation(replace(other, batch=50), other).batch == 50


def test_a_limit_that_only_the_uncut_buffer_misses_is_met_in_chunks():
    whole = replace(on_a_server("allreduce:chunks=1"), limits=Limits(latency=0.005))
    assert "Cut the buffer into chunks" in judge(whole, calp_gui.solve(whole)).advice
    cut = in_chunks(whole)
    line = next(need_lines(cut, calp_gui.solve(cut), Options()))
    assert wants_chunks(whole) and not wants_chunks(cut)
    assert line.text.startswith("The whole buffer of 1 GB takes 4.") and line.text.endswith("within 5 ms.")


def test_a_refusal_of_an_uncut_buffer_points_to_chunks(tmp_path, capsys):
    calp_gui.save(calp_gui.from_templates("ring:nodes=4", "allreduce"), path := tmp_path / "ring.calp")
    assert main(["solve", str(path), "--max-latency", "1.9"]) == 0
    assert "In chunks" in capsys.readouterr().out
    assert main(["schedule", str(path), "--deadline", "1.9", "-o", str(tmp_path / "out.json")]) == 2
    assert "In chunks" in capsys.readouterr().err


def test_a_limit_that_only_the_chunks_meet_is_not_passed_off_as_the_buffers():
    instance = replace(on_a_server(), limits=Limits(latency=0.001))
    line = next(need_lines(instance, calp_gui.solve(instance), Options()))
    assert line.tone == "warning" and line.text.endswith("all of them need at least 4.16 ms.")


@pytest.mark.parametrize(
    ("collective", "steps", "pieces"),
    [
        ("allreduce", 10, 6),
        ("allgather", 5, 6),
        ("reduce-scatter", 5, 6),
        ("broadcast", 5, 1),
        ("reduce", 5, 1),
    ],
)
def test_the_ring_takes_the_time_of_the_textbook(collective, steps, pieces):
    instance = calp_gui.from_templates("ring:nodes=6", f"{collective}:buffer=12", capacity=4, mode="duplex")
    ring = ring_of(replace(instance, links=tuple(replace(link, delay=0.5) for link in instance.links)))
    assert ring.time(12, 1) == pytest.approx(steps * (0.5 + 12 / pieces / 4))
    assert 1e9 / ring.time(1e9, 10**6) * ring.operation.bus_factor == pytest.approx(4, rel=1e-3)


def test_a_ring_shares_the_links_that_it_takes_twice_and_needs_a_way_round():
    line = calp_gui.from_templates("line:nodes=4", "allgather", mode="shared")
    both_ways = calp_gui.from_templates("line:nodes=4", "allgather", mode="duplex")
    assert (ring_of(line).busiest, ring_of(both_ways).busiest) == (2, 1)
    assert ring_of(calp_gui.from_templates("line:nodes=4", "allgather", mode="one-way")) is None


def test_the_curve_rises_to_the_bound_and_agrees_with_the_schedule(tmp_path, capsys):
    instance = on_a_server()
    calp_gui.save(instance, path := tmp_path / "server.calp")
    assert main(["what-if", str(path), "--study", "buffers", "--json"]) == 0
    points = {point["buffer"]: point for point in json.loads(capsys.readouterr().out)["buffers"]}
    assert points[1024]["busbw"] < 1e9 and 340e9 < points[2**32]["busbw"] < 360e9
    assert points[2**32]["ring_busbw"] == pytest.approx(360e9, rel=0.01)
    for size, job in ((1e9, instance), (2**26, on_a_server("allreduce:buffer=64MiB"))):
        time = calp_gui.build_schedule(job, calp_gui.solve(job)).batch_time
        assert points[size]["time"] == pytest.approx(time, rel=0.05)
    assert main(["report", str(path), "--study", "buffers", "-o", str(page := tmp_path / "page.html")]) == 0
    assert "plain ring" in page.read_text() and "The whole buffer" in page.read_text()


def test_rates_of_different_chunks_are_not_ranked(tmp_path, capsys):
    paths = [str(tmp_path / f"{chunks}.calp") for chunks in (8, 64)]
    for chunks, path in zip((8, 64), paths, strict=True):
        calp_gui.save(on_a_server(f"allreduce:chunks={chunks}"), path)
    assert main(["diff", *paths]) == 0
    said = capsys.readouterr().out
    assert "chunks of different sizes" in said and "batch 8 → 64" in said and "% higher" not in said


def test_stop_keeps_the_points_so_far():
    instance = on_a_server()
    study = Study(instance, calp_gui.solve(instance), Options())
    _, rows = begin(study, "buffers")
    next(rows)
    study.stop.set()
    assert not list(rows)


def test_only_a_collective_has_the_curve(capsys):
    assert main(["what-if", str(DATA / "known" / "two-routes.calp"), "--study", "buffers"]) == 2
    assert "only a collective" in capsys.readouterr().err
