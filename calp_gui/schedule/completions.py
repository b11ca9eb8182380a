"""When results are complete, and how long they took.

Symbol k counts as born at b + k / rate, with the latest b that has every symbol born by its first event.
Its latency is the time from then until its last output arrives.
"""

import numpy as np

from calp_gui.schedule.arrays import EventArrays, Floats

HAIR = 1e-10  # of the period: moments closer than this are the same
_MOST_SAMPLED = 200_000  # outputs of symbols, for the median


class Completions:
    def __init__(self, arrays: EventArrays) -> None:
        self._arrays = arrays
        self._period, symbols = arrays.schedule.period, arrays.schedule.results_per_period
        # Within each range of symbols, every output is brought by one event at a steady pace.
        cuts = np.unique(np.concatenate([arrays.first[events] for events in arrays.deliveries]))
        self._cuts, self._sizes = cuts, np.diff(cuts, append=symbols)
        bringers = np.array(
            [events[np.searchsorted(arrays.first[events], cuts, "right") - 1] for events in arrays.deliveries]
        )
        self._pace: Floats = arrays.each[bringers]
        turns = cuts - arrays.first[bringers] + 1
        self._arrival: Floats = arrays.start[bringers] + turns * self._pace + arrays.delay[bringers]
        earliest = self._arrival.max(axis=0)
        self._latest: Floats = (self._arrival + (self._sizes - 1) * self._pace).max(axis=0)
        self.first = float(earliest.min())  # when the first result is there
        self.filled = float(self._latest.max())  # when all results of the first period are

        # Times are linear within an event, so its first and its last symbol hold the extremes.
        interval = self._period / symbols
        gain = np.minimum((arrays.count - 1) * (arrays.each - interval), 0)
        birth = (arrays.start - arrays.first * interval + gain).min()
        ends = earliest - cuts * interval, self._latest - (cuts + self._sizes - 1) * interval
        self.steady_latency = float(np.max(ends) - birth)

        samples = min(symbols, max(_MOST_SAMPLED // len(bringers), 1))
        sampled = ((np.arange(samples) + 0.5) * (symbols / samples)).astype(np.int64)
        within = np.searchsorted(cuts, sampled, "right") - 1
        complete = (self._arrival[:, within] + (sampled - cuts[within]) * self._pace[:, within]).max(axis=0)
        self.typical_latency = float(np.median(complete - sampled * interval) - birth)

    def batch_time(self, batch: int) -> float:
        """From the first event to the last output of the symbols 0 to `batch` - 1."""
        arrays = self._arrays
        laps, last = divmod(batch - 1, arrays.schedule.results_per_period)
        begun = self._cuts <= last
        turns = np.minimum(self._sizes - 1, last - self._cuts)
        end = (self._arrival + turns * self._pace)[:, begun].max()
        if laps:  # a slow result of the period before may arrive later still
            end = max(end, self.filled - self._period)
        return float(end - arrays.start[arrays.first < batch].min() + laps * self._period)

    def count(self, time: float) -> int:
        """The results of all periods that are complete at this time."""
        time += HAIR * self._period
        whole = np.maximum((time - self._latest) // self._period + 1, 0)
        # A batch lasts a period at most, so each range is partly complete in one more period at most.
        since = time - whole * self._period - self._arrival
        arrived = np.where(self._pace > 0, since // np.where(self._pace > 0, self._pace, 1) + 1, np.inf)
        partly = np.minimum(np.where(since < 0, 0, arrived).min(axis=0), self._sizes)
        return int(whole @ self._sizes + partly.sum())
