"""The time of one link or node, as a circle one period long.

A batch cannot be interrupted, so careless booking would leave a full link with scraps that fit nothing.
One free stretch, the reserve, is therefore always kept long enough for all the work still to come.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator

NOISE = 1e-12  # of the period: what adding up times in floating point may be off by


class Timetable:
    def __init__(self, period: float, work: float) -> None:
        self._period = period
        self._noise = NOISE * period
        self._work = work  # not booked yet
        # Until the first booking the circle has no landmark. From then on places count from its start.
        self._origin: float | None = None
        self._reserve = (0.0, period)
        self._gaps: list[tuple[float, float]] = []  # the other free stretches, as (end, start), sorted

    def earliest(self, ready: float, length: float) -> float:
        """When a batch that is ready at this time can start."""
        return ready if self._origin is None else self._find(ready, length)[0]

    def book(self, ready: float, length: float) -> float:
        """Takes the earliest slot, and returns its start."""
        if self._origin is None:
            self._origin = ready
        start, place, gap = self._find(ready, length)
        low, high = self._reserve if gap is None else self._gaps.pop(gap)[::-1]
        parts = [(low, place), (place + length, high)]
        if gap is None:
            self._reserve = parts.pop(place - low <= high - place - length)
        for low, high in parts:
            if high - low > self._noise:
                insort(self._gaps, (high, low))
        self._work -= length
        return start

    def idle_since(self, time: float) -> float | None:
        """When the reserve began, if this time falls inside it."""
        assert self._origin is not None
        place = (time - self._origin) % self._period
        low, high = self._reserve
        return time - (place - low) if low + self._noise < place < high else None

    def take_from_reserve(self, length: float) -> None:
        """Books the beginning of the reserve."""
        self._reserve = (self._reserve[0] + length, self._reserve[1])
        self._work -= length

    def _find(self, ready: float, length: float) -> tuple[float, float, int | None]:
        """The start, its place on the circle, and the number of its gap or None for the reserve."""
        assert self._origin is not None
        laps, now = divmod(ready - self._origin, self._period)
        base = self._origin + laps * self._period
        wait, place = min(self._in_reserve(now, length))
        gap = None
        first = bisect_left(self._gaps, (now + length - self._noise, 0.0))
        for turn in range(first, first + len(self._gaps)):
            lap, number = divmod(turn, len(self._gaps))
            high, low = self._gaps[number]
            at = low if lap else max(low, now)
            if at + lap * self._period >= wait:
                break
            if at + length <= high + self._noise:
                wait, place, gap = at + lap * self._period, at, number
                break
        # Prefer the given time to the same one rebuilt from its place, which may differ in the last digit.
        return (ready if abs(wait - now) <= self._noise else base + wait), place, gap

    def _in_reserve(self, now: float, length: float) -> Iterator[tuple[float, float]]:
        """Starts near either end of the reserve, as (time since this lap began, place)."""
        low, high = self._reserve
        spare = max(high - low - self._work, 0.0)
        last = max(high - length, low)
        yield low + self._period, low
        for earliest, latest in ((low, min(low + spare, last)), (max(last - spare, low), last)):
            if now <= latest + self._noise:
                place = min(max(now, earliest), latest)
                yield place, place
