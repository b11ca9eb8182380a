"""The import dialog and the topology library."""
