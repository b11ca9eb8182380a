"""What the charts of an experiment show: for each oracle, a value with its spread against the size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from calp_gui.analysis.comparison import title_of
from calp_gui.analysis.experiment.results import Results, Spread, Summary
from calp_gui.analysis.optimum import ratio_text
from calp_gui.model.wording import counted

_SHORTEST = 1e-5  # seconds; a logarithmic axis has no 0


@dataclass(frozen=True, slots=True)
class Mark:
    series: int
    x: int
    spread: Spread
    is_floor: bool  # the true value may be higher, so the mark is hollow
    note: str
    guarantee: float | None = None


@dataclass(frozen=True, slots=True)
class Spreads:
    caption: str = ""
    x_title: str = ""
    series: Sequence[str] = ()
    marks: Sequence[Mark] = ()
    logarithmic: bool = False  # otherwise the values are percentages


def lowest_percent(marks: Sequence[Mark]) -> int:
    """Where the axis of ratios starts, so that four round steps lead to 100."""
    least = min((mark.spread.least for mark in marks), default=0)
    return next((start for start in (80, 60, 20) if least >= start), 0)


def ratio_spreads(results: Results) -> Spreads:
    marks = []
    for summary in results.summaries:
        worst, mean, best = (summary.ratio(pick) for pick in (min, fmean, max))
        if worst and mean and best:
            spread = Spread(100 * worst.at_least, 100 * mean.at_least, 100 * best.at_least)
            note = f"Mean {ratio_text(mean)}, worst {ratio_text(worst)}, best {ratio_text(best)}"
            if summary.unproven:
                note += f"\nThe optimum is not proven in {counted(summary.unproven, 'case')}"
            guarantee = 100 / summary.factor if summary.factor and summary.factor > 1 else None
            marks.append(_mark(results, summary, spread, bool(summary.unproven), note, guarantee))
    # The guarantees are mostly far below, and an axis down to them would squeeze the results.
    floor = lowest_percent(marks)
    marks = [mark if (mark.guarantee or 0) >= floor else replace(mark, guarantee=None) for mark in marks]
    caption = "Ratio to the optimum of the class: mean, worst and best"
    caption += "; dashed: guarantee" * any(mark.guarantee for mark in marks)
    caption += "; hollow: at least, optimum unproven" * any(mark.is_floor for mark in marks)
    return _spreads(results, caption, marks, False)


def time_spreads(results: Results) -> Spreads:
    marks = []
    for summary in results.summaries:
        took = summary.seconds
        note = f"Median {took.middle:.3g} s, from {took.least:.3g} to {took.most:.3g} s"
        if summary.out_of_time:
            note += f"\nOut of time in {counted(summary.out_of_time, 'case')}"
        spread = Spread(*(max(seconds, _SHORTEST) for seconds in (took.least, took.middle, took.most)))
        marks.append(_mark(results, summary, spread, bool(summary.out_of_time), note))
    caption = "Seconds: median, least and most" + "; hollow: out of time" * any(m.is_floor for m in marks)
    return _spreads(results, caption, marks, True)


def _spreads(results: Results, caption: str, marks: Sequence[Mark], logarithmic: bool) -> Spreads:
    x_title = results.size_title + f" (only {results.progress})" * (not results.complete)
    return Spreads(caption, x_title, list(map(title_of, results.oracles)), marks, logarithmic)


def _mark(
    results: Results,
    summary: Summary,
    spread: Spread,
    is_floor: bool,
    note: str,
    guarantee: float | None = None,
) -> Mark:
    heading = f"{title_of(summary.oracle)} at size {summary.size}, {counted(len(summary.trials), 'case')}"
    series = results.oracles.index(summary.oracle)
    return Mark(series, summary.size, spread, is_floor, f"{heading}\n{note}", guarantee)


CHARTS = {"ratio": ratio_spreads, "time": time_spreads}
