"""The checker's questions about many intervals, against going through them one by one."""

import numpy as np
import pytest

from calp_gui.schedule.intervals import Intervals


@pytest.mark.parametrize("seed", range(60))
def test_overlap_reach_and_cover(seed):
    rng = np.random.default_rng(seed)
    size = seed % 12
    low = rng.integers(0, 30, size)
    high, events = low + rng.integers(1, 5, size), np.arange(size)
    intervals = Intervals(np.zeros(size, np.int64), low, high, events)
    pairs = [(a, b) for a in events for b in range(a) if low[a] < high[b] and low[b] < high[a]]
    found = intervals.first_overlap()
    assert found in pairs and found[0] == min(pairs)[0] if pairs else found is None

    held = {point for a, b in zip(low, high, strict=True) for point in range(a, b)}
    gaps = [min(set(range(point, 40)) - held) for point in range(36)]
    assert intervals.reach(np.arange(36)).tolist() == gaps

    sound = found[0] if found else size
    holder = {point: event for event in range(sound) for point in range(low[event], high[event])}
    owner, points, holders = intervals.before(sound).cover(np.arange(36), np.arange(36) + 3)
    for first in range(36):
        lacking = [point for point in range(first, first + 3) if point not in holder]
        assert points[(owner == first) & (holders < 0)][:1].tolist() == lacking[:1]
        if not lacking:
            assert set(holders[owner == first]) == {holder[point] for point in range(first, first + 3)}
