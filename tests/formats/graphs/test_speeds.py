import pytest

from calp_gui.formats.graphs.values.amounts import Notation
from calp_gui.formats.graphs.values.speeds import read_speed, speed_in_label, typed_speed
from calp_gui.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "bits"),
    [
        ("10 Gbps", 10e9), ("10gbps", 10e9), ("10 GBPS", 10e9), ("2.5G", 2.5e9), ("2,5 Gbit/s", 2.5e9),
        ("155 Mb/s", 155e6), ("100 mbps", 100e6), ("64 kbit/s", 64e3), ("9600 bps", 9600), ("1 Tbps", 1e12),
        ("10 Gigabits per second", 10e9), ("125 MB/s", 1e9), ("1 KiB/s", 8192), ("1e3 Mbps", 1e9),
        ("OC-192c", 9.95328e9), ("oc3", 155.52e6), ("STM-1", 155.52e6), ("STM 64", 9.95328e9),
        ("STM-64x2", 19.90656e9), ("2 x OC-48", 4.97664e9), ("4×10G", 40e9), ("10G (x3)", 30e9),
        ("10GEx12", 120e9), ("100GbE", 100e9), ("GigE", 1e9), ("Fast Ethernet", 1e8), ("T1", 1.544e6),
        ("DS-3", 44.736e6), ("E3", 34.368e6), ("Lit Fibre (10 Gbps)", 10e9), ("OC-48 (2.5 Gbps)", 2.48832e9),
    ],
)  # fmt: skip
def test_a_stated_speed_becomes_bits_per_second(text, bits):
    assert speed_in_label(text, Notation()) == bits
    assert read_speed(text, Notation()) == (bits, (1, ("bit", "s")))


@pytest.mark.parametrize(
    "label",
    [
        "Completion 2007-2008", "100", "100m", "25 km", "5 ms", "Route 66", "e1", "ge-0/0/1",
        "GigabitEthernet0/1", "34/45 Mbit/s", "1-10 Gbps", "< 2.5 Gbps", "up to 1G", "10G+", "10G + 10G",
        "1G or 10G", "N x 10G", "2 OC-48", "10G (2x)", "10 GB", "10G (2 links)", "two 10G",
    ],
)  # fmt: skip
def test_a_label_without_one_definite_speed_gives_none(label):
    assert speed_in_label(label, Notation()) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-5", "negative"),
        ("1e999", "too large"),
        ("inf", "finite"),
        ("1O", "speed"),
        ("10G (2 links)", "speed"),
        ("10G redundant", "speed"),
        ("25 GB/S", "GB/S"),
        ("1.2.3", "not a number"),
    ],
)
def test_a_value_that_is_no_speed_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_speed(text, Notation())


def test_a_typed_capacity_may_be_a_fraction_or_a_speed():
    assert [typed_speed(text).value for text in ("3/2", "2.5G", "OC-3")] == [1.5, 2.5e9, 155.52e6]
    with pytest.raises(InputError, match="negative"):
        typed_speed("-1")
