"""Braces in formulas, and rewriting fixed orders."""

import random
from dataclasses import replace

import pytest

from calp_gui.model.any_order import in_any_order
from calp_gui.model.edits.items import change
from calp_gui.model.errors import InputError
from calp_gui.model.formula.apply import with_formula
from calp_gui.model.formula.text import formula_text
from calp_gui.model.instance import Instance, Node, Ref
from calp_gui.model.layout.positions import fill_positions
from calp_gui.model.rules import validate
from calp_gui.model.templates.computation import aggregation
from tests.support import random_instance


def made(text):
    return with_formula(Instance(nodes=(Node("p"), Node("q"))), text)


@pytest.mark.parametrize(
    "text",
    [
        "sum{a, b, c}",
        '"top k"{a, b}',
        "{a, b}",
        "max{a, b, 0}",
        "a{a, b}",
        '"+"{a, b}',
        "mean{a*b, g(c), 2*d}",
    ],
)
def test_braces_mean_any_order_and_are_written_back(text):
    assert made(text).function["f"].any_order
    assert formula_text(made(text)) == f"f = {text}"


def test_brackets_keep_their_meaning_and_the_two_are_not_one_term():
    instance = made("sum(a, b, c) * sum{a, b, c} + (a + b + c)")
    assert [f.any_order for f in instance.functions if f.op == "sum"] == [False, True]
    assert sum(f.any_order for f in instance.functions) == 1
    assert with_formula(instance, formula_text(instance)) == instance


def test_retyping_the_brackets_changes_only_the_order():
    fixed = change(made("sum(a, b, c)"), [Ref("function", "f")], size=4.0, memory=2.0)
    free = with_formula(fixed, "sum{a, b, c}")
    assert free == change(fixed, [Ref("function", "f")], any_order=True)
    assert with_formula(free, "sum(a, b, c)") == fixed


@pytest.mark.parametrize(
    ("text", "reason"), [("sum{a, b", "never closed"), ("sum{a, b)", '"}" is needed'), ("sum{}", "missing")]
)
def test_unmatched_braces_are_explained(text, reason):
    with pytest.raises(InputError, match=reason):
        made(text)


@pytest.mark.parametrize("seed", range(30))
def test_any_label_in_any_order_reads_back(seed):
    rng, instance = random.Random(seed), fill_positions(random_instance(seed))
    labels = ["", "+", "2*_", "max(_, 0)", "g(_, _, 1)", "x0(_, 1)", "[_, 1]", "x0", "a{b}", "g(_, 1)*g(2)"]
    functions = (replace(f, op=rng.choice(labels), any_order=rng.random() < 0.7) for f in instance.functions)
    instance = replace(instance, functions=tuple(functions))
    assert with_formula(instance, formula_text(instance)).functions == instance.functions


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("sum(a, b, c)", "f = sum{a, b, c}"),
        ("a + b + c + a", "f = sum{a, b, c, a}"),
        ("a*b*c + d*e + MAX(g, max(h, i))", "f = sum{a*b*c, d*e, MAX{g, h, i}}"),
        ("sum{a, b, c} + d", "f = sum{a, b, c, d}"),
        ("(a + b + c) - d", "f = sum{a, b, c} - d"),
        ("s = a + b; f = s + c + d; g = 2*s", "s = a + b\nf = sum{s, c, d}\ng = 2*s"),
        ("s = a + b; f = s + c + d; s", "s = a + b\nf = sum{s, c, d}\ns"),
        ("s = a + b; f = s + s + c + d", "s = a + b\nf = sum{s, s, c, d}"),
    ],
)
def test_a_fixed_order_is_freed(text, wanted):
    freed = validate(in_any_order(made(text)))
    assert sorted(formula_text(freed).splitlines()) == sorted(wanted.splitlines())
    assert in_any_order(freed) is None


@pytest.mark.parametrize(
    "text", ["a + b", "a + b + a", "x1*(x2+x3) + x4*(x2+x3)", "median(a, b, c)", "a-b-c", "a*b*c"]
)
def test_there_is_nothing_to_offer(text):
    assert in_any_order(made(text)) is None


@pytest.mark.parametrize(("fan_in", "steps"), [(2, 7), (3, 4)])
def test_a_template_tree_becomes_one_function_with_all_its_work(fan_in, steps):
    freed = in_any_order(aggregation(8, fan_in))
    assert [(len(f.inputs), f.work) for f in freed.functions if f.inputs] == [(8, steps)]


@pytest.mark.parametrize(
    "differs", [{"size": 2.0}, {"at": ("p",)}, {"at": ()}, {"memory": 1.0}, {"work": 0.0}]
)
def test_a_step_that_differs_is_not_absorbed(differs):
    instance = change(made("s = a + b; f = s + c + d"), [Ref("function", "s")], **differs)
    freed = in_any_order(instance)
    assert (freed.function["s"], freed.function["f"].inputs) == (instance.function["s"], ("s", "c", "d"))


def test_a_long_chain_does_not_deepen_the_stack():
    assert len(in_any_order(made("+".join(f"x{n}" for n in range(1200)))).functions) == 1201


def test_the_sum_is_drawn_under_its_inputs():
    chain = made("a + b + c + d + e")
    *sources, total = in_any_order(chain).ordered
    assert total.pos[0] == pytest.approx(sum(f.pos[0] for f in sources) / 5, abs=0.1)
    assert max(f.pos[1] for f in sources) < total.pos[1] < chain.function["f"].pos[1]
