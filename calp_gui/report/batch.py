"""How long a batch takes by a checked schedule. For a collective that is the time for its whole buffer."""

import math

from calp_gui.model.collectives import bandwidth
from calp_gui.model.numbers import rounded_down
from calp_gui.model.wording import bandwidths_text, counted, duration_text, size_text
from calp_gui.report.verdict import NeedLine
from calp_gui.schedule.finishing import FinishedSchedule
from calp_gui.schedule.timely.search import IN_TIME


def batch_line(finished: FinishedSchedule) -> NeedLine:
    """For an instance with a batch."""
    instance, batch, time = finished.instance, finished.instance.batch, finished.batch_time
    assert batch and time is not None
    took = duration_text(instance, time, 4)
    if not time or not (found := bandwidth(instance, batch / time)):
        return NeedLine(
            "batch", f"A batch of {counted(batch, 'result')} takes {took} in a checked schedule.", ""
        )
    text = (
        f"The whole buffer of {size_text(instance, found.buffer, 4)} takes {took} in a checked schedule of "
        f"{counted(batch, 'chunk')}: {bandwidths_text(instance, found)}."
    )
    # A limit is on one result, but whoever types it here may well mean the buffer.
    deadline = finished.options.deadline_for(finished.answer)
    if deadline == math.inf:
        return NeedLine("batch", text, "", time)
    limit = duration_text(instance, deadline, 5)
    if time <= deadline * IN_TIME:
        return NeedLine("batch", f"{text} That is within {limit}.", "good", time)
    text += f" Only each chunk is within {limit}"
    # Back to back, batches would reach a rate of batch / time, which the bound caps.
    if (bound := finished.answer.upper_bound) and batch / bound > deadline * IN_TIME:
        text += f"; all of them need at least {duration_text(instance, rounded_down(batch / bound, 3))}"
    return NeedLine("batch", f"{text}.", "warning", time)
