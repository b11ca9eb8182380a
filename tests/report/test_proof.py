from dataclasses import replace

import pytest

from calp_gui import solve
from calp_gui.cli.summary import summary
from calp_gui.model.instance import Limits
from calp_gui.model.proofs import INTEGER_PROGRAM, PROOFS
from calp_gui.report.page import Report
from calp_gui.report.proof import proof_line, proof_text
from tests.results_support import layers, plan, split_after
from tests.support import known


@pytest.fixture(scope="module")
def solved():
    instance = known("two-routes")
    return instance, replace(solve(instance), proof=INTEGER_PROGRAM)


def test_prices_are_the_evidence_of_a_linear_bound(solved):
    said = proof_text(*solved)
    assert (said.claim, said.method) == (
        "No rate is above 1.5 results/s",
        f"Integer program. {PROOFS[INTEGER_PROGRAM]}",
    )
    assert said.scope.endswith("(CALP).")
    assert said.evidence.startswith("Prices") and "worth 1.5 " in said.evidence


def test_a_searched_bound_names_its_class_and_limits_and_is_rounded_up():
    solution = replace(
        plan(layers(), split_after(2, 0.5), upper_bound=2 / 3),
        price_bound=4 / 3,
        limits=Limits(2, 0.005),
        embedding_class="restricted",
        proof="plan program",
    )
    said = proof_text(layers(), solution)
    assert said.claim == "No rate is above 0.66667 results/s"
    assert said.scope.endswith("(R-CALP), within the limits (2 embeddings, 5 ms) and the nodes' memory.")
    assert said.evidence.startswith("A search") and said.evidence.endswith("of 1.3334 results/s.")
    assert proof_line(layers(), solution).endswith("plan program, with a search as evidence.")


@pytest.mark.parametrize(("proof", "method"), [(None, "Not recorded."), ("tea leaves", "Tea leaves.")])
def test_a_stored_result_may_name_no_method_or_an_unknown_one(solved, proof, method):
    assert proof_text(solved[0], replace(solved[1], proof=proof)).method == method


def test_a_rate_of_zero_gives_its_cause_and_no_bound_gives_nothing(solved):
    instance, solution = solved
    zero = replace(solution, status="zero", rate=0.0, upper_bound=0.0, reason="t is cut off")
    assert proof_text(instance, zero).evidence == "Cause: t is cut off."
    unproven = replace(solution, status="bounded", upper_bound=None)
    assert (proof_text(instance, unproven), proof_line(instance, unproven)) == (None, "")


def test_the_summary_and_the_report_have_one_line_on_the_proof(solved, qapp):
    line = "Proof of the bound: integer program, with the prices as evidence."
    assert summary("a.calp", *solved, whole=False).splitlines()[3] == line
    assert line in Report("Title", *solved, [], {}, []).html()
