from dataclasses import replace

import pytest

from calp_gui import solve
from calp_gui.model.collectives import build_collective
from calp_gui.model.embedding import Embedding, Send
from calp_gui.model.instance import Link, Node
from calp_gui.report.verdict import certainty_text, judge, side_figures
from tests.results_support import layers, parallel_routes, plan, split_after
from tests.support import known


@pytest.mark.parametrize(
    ("bound", "words"), [(0.51551, "0.5156, which is 3.2% more"), (1.83, "1.83, which is 3.7 times as much")]
)
def test_an_unproven_plan_says_how_far_its_bound_is_rounded_up(bound, words):
    solution = plan(layers(), split_after(2, 0.5), upper_bound=bound, ending="time limit")
    said = judge(layers(), solution)
    assert (said.figure, said.status, said.offers_solve) == ("≥ 0.5", "Best plan found, not proven", True)
    assert words in said.advice
    assert "best plan found" in certainty_text(layers(), solution)


def test_a_rate_of_zero_without_proof_is_not_called_impossible():
    solution = plan(layers(), upper_bound=2.0, ending="time limit")
    said = judge(layers(), solution)
    assert (said.figure, said.status) == ("–", "No plan found yet")
    assert "may still exist" in said.advice
    assert certainty_text(layers(), solution).endswith("no plan was found, but one may exist")


def test_the_oracle_in_use_is_not_recommended():
    solution = plan(layers(), split_after(2, 0.5), upper_bound=1.0, ending="exhausted")
    assert "oracles" not in judge(layers(), solution).advice
    assert "oracles" in judge(layers(), replace(solution, oracle="heuristic")).advice


def test_latency_shows_only_with_delays_or_a_limit():
    routes = parallel_routes()
    both = plan(routes, *(Embedding(1, (), (Send("x", link, "s", "t"),)) for link in (0, 2)))
    assert side_figures(routes, both) == ["Latency 2 to 4.25 s for a result alone."]
    assert side_figures(known("two-routes"), solve(known("two-routes"))) == []


def test_the_bandwidth_of_a_collective_is_in_bytes():
    # Each of two ranks sends half of a 1 Gbit buffer over 8 Gbit/s: 16 buffers a second.
    instance = replace(
        build_collective("allgather", ["u", "v"]),
        nodes=(Node("u"), Node("v")),
        links=(Link("u", "v", 8, "duplex"),),
        units=(("size", "Gbit"), ("time", "s")),
    )
    assert side_figures(instance, solve(instance)) == [
        "Allgather, bound for large buffers: algbw 2 GB/s, busbw 1 GB/s."
    ]
