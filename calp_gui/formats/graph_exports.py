"""Writing the network or the computation for other programs. The importers read all of it back."""

import os
from pathlib import Path

from calp_gui.formats.files import PathLike, naming, write_atomic
from calp_gui.formats.graphs import dot, edge_table, graphml
from calp_gui.formats.importing.graph import Role
from calp_gui.formats.importing.instance_graphs import computation_graph, network_graph
from calp_gui.formats.spreadsheet import write_table
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance

_WRITERS = {".graphml": graphml.write, ".dot": dot.write, ".gv": dot.write}


def export_graph(instance: Instance, role: Role, path: PathLike) -> None:
    """Writes the format that the file's ending names."""
    ending = Path(path).suffix.lower()
    if ending == ".csv" and role == "network":
        write_table(path, edge_table.rows_of(instance))
    elif ending in _WRITERS:
        with naming(path):
            text = _WRITERS[ending](
                network_graph(instance) if role == "network" else computation_graph(instance)
            )
        write_atomic(path, text)
    else:
        endings = ", ".join([*_WRITERS, ".csv"] if role == "network" else _WRITERS)
        raise InputError(f"{os.fspath(path)}: the name must end in one of {endings}")
