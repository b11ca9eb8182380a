"""A needed rate means what the headline shows."""

from dataclasses import replace

import pytest

import calp_gui
from calp_gui.model import numbers
from calp_gui.model.chunks import has_default_work
from calp_gui.model.edits.fields import DEVICE, FIELDS
from calp_gui.model.edits.items import set_need
from calp_gui.model.edits.typed import parse_field, parse_need
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.needs import need_deadline, need_entry, need_words

GATHER = calp_gui.from_templates("ring:nodes=4", "allgather:buffer=2GB")
MODEL = calp_gui.from_templates("ring:nodes=3", "language-model")


@pytest.mark.parametrize(
    "text",
    [
        "150",
        "150 allgathers/s",
        "9000 buffers a minute",
        "300 GB/s",
        "2.4 Tbps",
        "225 GB/s busbw",
        "algbw 300GB/s",
    ],
)
def test_a_collective_is_needed_in_buffers_or_as_a_bandwidth(text):
    rate = parse_need(GATHER, text)
    assert rate == pytest.approx(150 * GATHER.batch) and GATHER.batch > 1
    assert (need_entry(GATHER, rate), need_words(GATHER, rate)) == ("150", "150 allgathers/s")


def test_chunks_count_only_where_they_are_named():
    assert parse_need(GATHER, "56k chunks/s") == 56_000


@pytest.mark.parametrize("text", ["", "300 GB", "fast GB/s", "3 allreduces/s", "1,500"])
def test_what_is_no_need_is_refused(text):
    with pytest.raises(InputError):
        parse_need(GATHER, text)


@pytest.mark.parametrize("text", ["8", "8 tokens/s", "8 tok/s", "480 tokens a minute"])
def test_a_model_is_needed_in_tokens_a_second_whatever_the_unit_of_time(text):
    in_ms = replace(MODEL, units=tuple((dict(MODEL.units) | {"time": "ms"}).items()))
    rate = parse_need(in_ms, text)
    assert need_deadline(in_ms, rate) == pytest.approx(125)
    assert need_words(in_ms, rate, deadline=1 / rate) == "8 tokens/s for one conversation"
    assert need_words(MODEL, 8) == "8 tokens/s over all conversations"


def test_only_a_model_gets_a_deadline_and_a_tighter_limit_stays():
    assert need_deadline(GATHER, 8) is None
    assert need_deadline(replace(MODEL, limits=Limits(latency=0.1)), 8) == 0.1


@pytest.mark.parametrize("text", ["$40", "40 €", "£ 40"])
def test_a_cost_may_name_its_currency(text):
    fields = {field.key: field for field in FIELDS["link"]}
    assert (
        parse_field(Instance(), fields["cost"], text) == parse_field(Instance(), fields["price"], text) == 40
    )
    with pytest.raises(InputError):
        parse_field(Instance(), fields["capacity"], text)


def test_figures_read_well():
    assert numbers.exact(29418848256.0) == "29.418848256 G"
    assert "12.2 GB" in DEVICE.names(Instance())["RTX 3060"]
    summed = calp_gui.from_templates("ring:nodes=4", "allreduce:buffer=1GB")
    assert has_default_work(summed, summed.function["total"]) and summed.function["total"].work < 1


def test_the_need_of_a_model_sets_the_latency_limit_and_takes_it_back():
    needing = set_need(set_need(MODEL, 10), 8)
    assert (needing.required_rate, needing.limits.latency) == (8, 1 / 8)
    assert set_need(needing, None) == MODEL
    tight = replace(MODEL, limits=Limits(latency=0.1))
    assert set_need(set_need(tight, 8), None) == tight
    assert set_need(GATHER, 8).limits == Limits()
