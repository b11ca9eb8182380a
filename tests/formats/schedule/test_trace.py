"""The trace, read as by a viewer: in whole nanoseconds, with a flow bound to the slices around its ends."""

import json
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import pytest

from calp_gui import InputError, build_schedule, load, save, solve
from calp_gui.cli.main import main
from calp_gui.formats.schedule import exports, trace
from tests.schedule.examples import in_parts, on_air, parallel_links, plan_schedule, two_routes_plan
from tests.support import DATA, known


def nanoseconds(record, key="ts"):
    return round(record[key] * 1000)


def span(piece):
    return nanoseconds(piece), nanoseconds(piece) + nanoseconds(piece, "dur")


def viewed(data):
    """The slices by the name of their track, and the flows as pairs of slices."""
    records = json.loads(data)["traceEvents"]
    names = {(r["pid"], r["tid"]): r["args"]["name"] for r in records if r["name"] == "thread_name"}
    tracks, ends = defaultdict(list), defaultdict(dict)
    for record in records:
        if record["ph"] == "X":
            tracks[names[record["pid"], record["tid"]]].append(record)
    for slices in tracks.values():
        assert all(span(one)[1] <= span(other)[0] for one, other in pairwise(slices))
        assert span(slices[-1])[1] < 2**53
    for record in records:
        if record["ph"] in "sf":
            slices = tracks[names[record["pid"], record["tid"]]]
            (around,) = [s for s in slices if span(s)[0] < nanoseconds(record) < span(s)[1]]
            assert record["ph"] == "s" or record["bp"] == "e"
            assert (
                ends[record["id"], record["cat"], record["name"]].setdefault(record["ph"], around) is around
            )
    flows = [(pair["s"], pair["f"]) for pair in ends.values()]
    assert all(span(a)[1] <= span(b)[0] and a["args"]["result"] == b["args"]["result"] for a, b in flows)
    return tracks, flows


def test_each_symbol_is_a_slice_at_its_time_in_the_schedule():
    plan = two_routes_plan()
    schedule, results = plan.schedule, trace.results_shown(plan)
    tracks, _ = viewed(exports.as_trace(plan))
    assert results >= 2 * schedule.results_per_period
    found = [(s["args"]["result"], s["name"], round(s["ts"])) for slices in tracks.values() for s in slices]
    assert Counter(found) == Counter(
        (k, e.step.function, round(1e6 * (e.start + lap * schedule.period + n * (e.end - e.start) / e.count)))
        for e in schedule.events
        for lap in range(results)
        for n in range(e.count)
        if (k := lap * schedule.results_per_period + e.first + n) < results
    )


@pytest.mark.parametrize("case", [in_parts, on_air, "butterfly-sum", "unpack-twice"])
def test_flows_lead_from_every_step_of_a_result_to_an_output(case):
    instance, result = case()[:2] if callable(case) else (known(case), solve(known(case)))
    tracks, flows = viewed(exports.as_trace(plan_schedule(instance, result)))
    slices = [piece for found in tracks.values() for piece in found]
    reaching = {id(piece) for piece in slices if piece["args"].get("output")}
    assert len(reaching) < len(slices)
    for maker, reader in sorted(flows, key=lambda flow: -flow[1]["ts"]):
        if id(reader) in reaching:
            reaching.add(id(maker))
    assert len(reaching) == len(slices)


def test_parallel_links_and_both_ways_of_a_duplex_link_have_tracks_of_their_own():
    tracks, _ = viewed(exports.as_trace(plan_schedule(*parallel_links(1, 2, sink='"t"\n'))))
    assert set(tracks) == {'"t"\n', 's–"t"\n (link 0)', 's–"t"\n (link 1)'}
    instance = load(DATA / "sums" / "allreduce-dgx1.calp")
    tracks, _ = viewed(exports.as_trace(plan_schedule(instance, solve(instance), 0.2)))
    links = {name: slices for name, slices in tracks.items() if "→" in name}
    assert len(links) > len(instance.links)
    assert all(s["args"]["from"] == name.partition("→")[0] for name in links for s in links[name])


@pytest.mark.parametrize(
    ("rate", "remark"), [(1e3, ""), (1e12, " (1 s here is 1e-06 s)"), (1e-9, " (1 s here is 1e+06 s)")]
)
def test_times_beyond_a_viewers_range_are_scaled_and_the_heading_says_so(rate, remark):
    data = exports.as_trace(plan_schedule(*parallel_links(rate)))
    assert f'"Links{remark}"'.encode() in data
    factor = float(remark.split()[4]) if remark else 1
    assert viewed(data)[0]["s–t"][0]["dur"] * factor == pytest.approx(1e6 / rate)


def test_a_long_schedule_is_cut_after_a_whole_result(monkeypatch):
    monkeypatch.setattr(trace, "MOST_RECORDS", 300)
    instance, result = parallel_links(1)
    far = replace(instance, links=(replace(instance.links[0], delay=1e5),))
    data = exports.as_trace(plan_schedule(far, result))
    tracks, flows = viewed(data)
    assert 100 < data.count(b"\n") < 310
    assert len(tracks["s–t"]) == len(tracks["t"]) == len(flows)


def test_the_command_and_python_write_the_same_trace_and_only_as_json(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    instance, command = known("two-routes"), ["schedule", str(DATA / "known" / "two-routes.calp"), "--trace"]
    assert (main([*command, "-o", "a.json"]), main([*command, "-o", "a.csv"])) == (0, 2)
    schedule = build_schedule(instance, solve(instance))
    save(schedule, "b.json", trace=True)
    assert viewed((tmp_path / "a.json").read_bytes()) == viewed((tmp_path / "b.json").read_bytes())
    for wrong in ((schedule, "b.py"), (instance, "b.json")):
        with pytest.raises(InputError):
            save(*wrong, trace=True)
