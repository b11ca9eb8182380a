"""Every attribute of the table comes back from other programs' formats."""

from dataclasses import replace

import pytest

from calp_gui import from_files, from_networkx, to_networkx
from calp_gui.formats.graph_exports import export_graph
from calp_gui.model.attributes import ATTRIBUTES
from tests.attribute_support import BASE, EVERY, OF_ITEMS, unusual, with_value


def count(instance, kind, attribute):
    return [attribute.of(item) for item in instance.items(kind)].count(unusual(attribute))


@OF_ITEMS
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("ending", [".graphml", ".dot"])
def test_through_a_graph_file(kind, attribute, ending, tmp_path):
    paths = {role: tmp_path / f"{role}{ending}" for role in ("network", "computation")}
    for role, path in paths.items():
        export_graph(with_value(BASE, kind, attribute), role, path)
    assert count(from_files(**paths), kind, attribute) == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("kind", "attribute"), [(k, a) for k in ("node", "link") for a in ATTRIBUTES[k]])
def test_through_a_table_of_links(kind, attribute, tmp_path):
    export_graph(with_value(BASE, kind, attribute), "network", tmp_path / "links.csv")
    assert count(from_files(network=tmp_path / "links.csv"), kind, attribute) == 1


@EVERY
def test_through_networkx(kind, attribute):
    assert count(from_networkx(*to_networkx(with_value(BASE, kind, attribute))), kind, attribute) == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("ending", [".graphml", ".dot"])
def test_the_required_rate_and_the_batch_go_with_the_computation(ending, tmp_path):
    export_graph(
        replace(BASE, required_rate=1.25, batch=10**12 + 1),
        "computation",
        path := tmp_path / f"steps{ending}",
    )
    read = from_files(computation=path)
    assert (read.required_rate, read.batch) == (1.25, 10**12 + 1)
