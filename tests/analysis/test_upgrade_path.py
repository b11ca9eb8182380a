"""Upgrades that are large enough for the central path to go on without the master."""

from dataclasses import replace

import pytest

from calp_gui import solve
from calp_gui.analysis.upgrade import api, steering
from calp_gui.analysis.upgrade.master import UpgradeMaster
from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.analysis.upgrade.search import improving_purchases
from calp_gui.model.embedding import capacities, loads
from calp_gui.solver.clock import unlimited
from calp_gui.solver.options import Options
from tests.benchmarks._generated import grid_sum


def drawn(mode):
    """Some links are free, and a few nodes have compute that is not for sale."""
    made = grid_sum(64, 5)
    links = tuple(replace(link, mode=mode, cost=float(n % 17)) for n, link in enumerate(made.links))
    nodes = tuple(replace(node, compute=20.0) if n % 9 == 0 else node for n, node in enumerate(made.nodes))
    return replace(made, nodes=nodes, links=links)


@pytest.mark.parametrize("mode", ["shared", "duplex"])
def test_every_plan_on_the_way_reaches_the_rate_and_no_bound_exceeds_the_last(mode, monkeypatch):
    instance, stand_ins, solve_master = drawn(mode), [], UpgradeMaster.solve

    def noting(master, clock):
        stand_ins.append(master.stand_in)
        return solve_master(master, clock)

    monkeypatch.setattr(UpgradeMaster, "solve", noting)
    monkeypatch.setattr(steering, "_TURNS_A_PLAN", 3)
    rate = 3 * (today := solve(instance)).rate
    found = list(improving_purchases(instance, Purchase(rate, "general"), Options(), today, unlimited()))
    assert any(stand_ins) and found[-1].status == "optimal"
    for plan in (plan for plan in found if plan.cost is not None):
        room = capacities(bought := plan.applied(instance))
        assert sum(each.rate for each in plan.embeddings) == pytest.approx(rate)
        assert all(load <= room[key] * (1 + 1e-6) for key, load in loads(bought, plan.embeddings).items())
        assert plan.lower_bound <= found[-1].cost * (1 + 1e-9) <= plan.cost * (1 + 1e-6)


def test_progress_names_what_is_known(monkeypatch):
    monkeypatch.setattr(api, "_REPORT_SECONDS", 0.0)
    heard, instance = [], drawn("shared")
    found = api.cheapest_upgrade(instance, 3 * solve(instance).rate, Options(), on_progress=heard.append)
    assert heard[-1].cost == found.cost
    assert "the least cost is between" in heard[-1].so_far
    assert Purchase(1.0, "general").so_far == "Searching, 0 s: no plan yet"
