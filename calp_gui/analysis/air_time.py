"""Air time: the share of the time in which a link sends, summed over links that must take turns."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from calp_gui.model.instance import Instance, Ref
from calp_gui.model.memoise import memoised
from calp_gui.model.solution import FULL, Slot, Solution

TAKING_TURNS = (
    "Links that are on several channels must take turns with the links of each. "
    "Those turns fill all the time, even where a channel has time to spare."
)


@dataclass(frozen=True, slots=True)
class AirUse:
    """Of one channel or, without a name, of links across channels."""

    channel: str | None
    links: tuple[int, ...]
    load: float  # a share of the time
    price: float  # what its links' traffic costs at their prices; only for ranking, as channels overlap
    capacity: ClassVar[float] = 1.0

    @property
    def name(self) -> str:
        if self.channel is None:
            return "air time across channels"
        return f"{'air time' if self.channel.startswith('around ') else 'channel'} {self.channel}"

    @property
    def refs(self) -> tuple[Ref, ...]:
        return tuple(Ref("link", number) for number in self.links)

    @property
    def utilisation(self) -> float:
        return self.load

    @property
    def is_full(self) -> bool:
        return self.load >= FULL


def sending_time(instance: Instance, solution: Solution, link: int) -> float:
    capacity = instance.links[link].capacity
    return solution.links[link].load / capacity if capacity else 0.0


def traffic_cost(solution: Solution, links: Iterable[int]) -> float:
    return sum(solution.links[link].price * solution.links[link].load for link in links)


@memoised
def channel_uses(instance: Instance, solution: Solution) -> Sequence[AirUse]:
    return tuple(
        AirUse(
            name,
            links,
            sum(sending_time(instance, solution, link) for link in links),
            traffic_cost(solution, links),
        )
        for name, links in instance.channels.items()
    )


def greedy_slots(instance: Instance, times: Mapping[int, float]) -> list[Slot]:
    """Slots that give each link its sending time. No others take less, unless channels overlap."""
    left, slots = dict(times), []
    while left:
        taken: set[str] = set()
        sending = []
        for link in sorted(left, key=lambda link: -left[link]):
            if taken.isdisjoint(channels := instance.links[link].channels):
                taken.update(channels)
                sending.append(link)
        share = left[sending[-1]]
        slots.append(Slot(share, tuple(sorted(sending))))
        for link in sending:
            left[link] -= share
        left = {link: time for link, time in left.items() if time > 0}
    return slots


def slot_time(instance: Instance, solution: Solution) -> float:
    """The shares of the slots together, each cut by the time that all its links have to spare."""
    spare: dict[int, float] = defaultdict(float)
    for slot in solution.slots or ():
        for link in slot.links:
            spare[link] += slot.share
    for link in spare:
        spare[link] -= sending_time(instance, solution, link)
    total = 0.0
    for slot in solution.slots or ():
        idle = max(min([slot.share, *(spare[link] for link in slot.links)]), 0.0)
        for link in slot.links:
            spare[link] -= idle
        total += slot.share - idle
    return total
