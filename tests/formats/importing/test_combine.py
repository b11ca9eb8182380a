from dataclasses import replace

from calp_gui.formats.importing.combine import combine
from tests.importing_support import computation, network
from tests.support import known


def test_a_new_network_keeps_the_places_that_it_has_and_names_the_lost_ones():
    base = known("two-routes")
    instance, notes = combine(base, network("from,to,capacity\ns1,t,1"), None)
    assert [f.at for f in instance.functions if f.is_source] == [("s1",), None, None, None]
    assert (instance.outputs, instance.name) == (base.outputs, base.name)
    assert '"s2", "s3" and "s4"' in notes[0]


def test_units_that_differ_are_pointed_out_and_not_labelled():
    base = replace(known("two-routes"), units=(("size", "byte"),))
    instance, notes = combine(base, network("from,to,capacity\ns1,t,1G"), None)
    assert 'Capacities are in "bit" and sizes are in "byte"' in notes[-1]
    assert instance.units == ()


def test_when_both_halves_are_replaced_so_is_the_name():
    parts = network("graph ring { a -- b [capacity=1] }"), computation("digraph sum { x -> f }")
    instance, notes = combine(known("two-routes"), *parts)
    assert (instance.name, notes) == ("sum on ring", [])
