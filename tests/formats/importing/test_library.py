import pytest

from calp_gui.formats.importing.library import catalogue, read_topology, search
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.model.errors import InputError


def titles(query):
    return [entry.title for entry in search(catalogue(), query)]


def test_search_finds_names_first_then_cities_and_narrows_by_collection():
    assert len(titles("")) > 300
    assert titles("GEANT")[0].startswith("Geant")
    assert titles("sndlib gdansk") == ["polska"]
    assert titles("no such network") == []


def test_a_topology_is_laid_out_as_on_a_map_and_credited():
    instance = build_network(read_topology("polska").network, NetworkChoices()).instance
    assert (len(instance.nodes), len(instance.links)) == (12, 18)
    assert instance.node["Gdansk"].pos[1] < instance.node["Krakow"].pos[1]
    assert instance.node["Szczecin"].pos[0] < instance.node["Warsaw"].pos[0]
    assert "TopoHub" in instance.notes


def test_the_listed_sizes_are_what_is_imported():
    for entry in [entry for entry in catalogue() if entry.nodes < 200][::8]:
        instance = build_network(read_topology(entry.key).network, NetworkChoices()).instance
        assert (len(instance.nodes), len(instance.links)) == (entry.nodes, entry.links)


def test_a_name_that_two_collections_have_must_be_given_in_full():
    with pytest.raises(InputError, match="topozoo/Abilene and sndlib/abilene"):
        read_topology("abilene")
