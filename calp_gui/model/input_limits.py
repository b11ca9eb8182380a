"""The largest inputs accepted, in every format."""

from calp_gui.model.errors import InputError

FILE_BYTES = 50_000_000
FORMULA_CHARACTERS = 100_000
FORMULA_NESTING = 200
MOST = {"nodes": 10_000, "links": 50_000, "functions": 5_000}
BATCHES = range(1, 10**15 + 1)  # floating point counts little further
MOST_EDGES = 2 * MOST["links"]  # a file may list each link in both directions


def check_counts(**counts: int) -> None:
    """Refuses too many `nodes`, `links` or `functions`; call it before building them."""
    for kind, count in counts.items():
        if count > MOST[kind]:
            raise InputError(f"{count:,} {kind} are more than the limit of {MOST[kind]:,} {kind}")
