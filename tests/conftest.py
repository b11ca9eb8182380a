import logging
import math
import os
from logging.handlers import BufferingHandler

import pytest
from hypothesis import settings

import calp_gui.solver.kernels.compiler  # noqa: F401  (so that tests run compiled kernels, whatever is cached)

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's settings or recovery files."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("CALP_HOME", str(home))
    return home


@pytest.fixture(autouse=True)
def one_process(monkeypatch):
    """A spare process would not see what a test patches. A test of spares patches this again."""
    monkeypatch.setattr("calp_gui.analysis.what_if.lanes.has_spares", lambda: False)


@pytest.fixture(autouse=True)
def refuted_bounds():
    """A test fails if the ledger withdraws a bound, unless it expects that and empties this list."""
    handler, log = BufferingHandler(math.inf), logging.getLogger("calp_gui.solver.ledger")
    log.addHandler(handler)
    yield handler.buffer
    log.removeHandler(handler)
    assert not [record.getMessage() for record in handler.buffer]
