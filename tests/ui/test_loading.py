import sys
import threading

import pytest

from calp_gui.model.errors import InputError
from calp_gui.ui.loading import LateModule


@pytest.fixture
def late(bare, tmp_path, monkeypatch):
    (tmp_path / "late_part.py").write_text("import threading\nthread = threading.current_thread()\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield LateModule(bare, "late_part")
    del sys.modules["late_part"]


def test_a_module_loads_in_the_background_and_calls_keep_their_order(bare, late, settle):
    calls = []
    for number in range(3):
        late.use(lambda module, number=number: calls.append((number, module.thread)))
    assert not calls
    settle(bare)
    assert [number for number, _ in calls] == [0, 1, 2]
    assert calls[0][1] is not threading.current_thread()
    late.use(calls.append)
    assert len(calls) == 4


def test_a_refusal_after_loading_is_shown_and_stops_no_other_call(bare, late, settle):
    def refuse(_module):
        raise InputError("the clipboard holds no text")

    calls = []
    late.use(refuse)
    late.use(calls.append)
    settle(bare)
    assert "holds no text" in bare.notices.texts["error"]
    assert calls
