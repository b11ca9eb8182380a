"""A purchase item by item and in words, and the rates at which to draw its cost."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.analysis.what_if.amounts import Quantity
from calp_gui.model.alike import Alike, alike_links, alike_nodes
from calp_gui.model.collectives import bandwidth
from calp_gui.model.instance import Instance
from calp_gui.model.needs import need_words
from calp_gui.model.numbers import short, short_interval
from calp_gui.model.wording import bandwidths_text, counted, duration_text, listing, speed_text

_STEPS = 12
_BEYOND = 1.5  # the curve's length, against the way from today's rate to the target


class Addition(NamedTuple):
    quantity: Quantity
    owned: float
    added: float
    cost: float
    increment: float | None

    @property
    def purchases(self) -> int:
        return round(self.added / self.increment) if self.increment else 1


class BillLine(NamedTuple):
    """Alike links or nodes, which each get the same at the same price."""

    name: str
    members: tuple[Addition, ...]

    @property
    def cost(self) -> float:
        return sum(member.cost for member in self.members)

    @property
    def price(self) -> float:
        """Of one purchase."""
        return self.members[0].cost / self.members[0].purchases

    def amounts(self, instance: Instance, digits: int = 4) -> tuple[str, str]:
        """What each has and what it gets, such as "100 Gbit/s" and "2 × 100 Gbit/s each"."""
        first = self.members[0]
        owned, added = (
            first.quantity.text(instance, x, digits) for x in (first.owned, first.increment or first.added)
        )
        return owned, f"{first.purchases:,} × " * bool(first.increment) + added + " each" * (
            len(self.members) > 1
        )


def additions(instance: Instance, purchase: Purchase) -> list[Addition]:
    """The dearest first."""
    bought = []
    for number, added in purchase.links.items():
        link = instance.links[number]
        bought.append(
            Addition(Quantity("link", number), link.capacity, added, added * link.cost, link.increment)
        )
    for name, added in purchase.nodes.items():
        node = instance.node[name]
        cost = added * (node.cost or 0.0)
        bought.append(Addition(Quantity("node", name), node.compute or 0.0, added, cost, node.increment))
    return sorted(bought, key=lambda addition: -_rounded(addition.cost))


def bill(instance: Instance, purchase: Purchase) -> list[BillLine]:
    """The dearest first."""
    same: dict[tuple[object, ...], dict[Any, Addition]] = defaultdict(dict)
    for each in additions(instance, purchase):
        kind, key = each.quantity
        same[kind, _rounded(each.added), _rounded(each.cost), each.increment][key] = each
    lines = []
    for (sort, *_), bought in same.items():
        groups: Sequence[Alike[Any]] = (alike_links if sort == "link" else alike_nodes)(instance, bought)
        for name, keys in groups:
            members = tuple(bought[key] for key in keys)
            several = name if sort == "link" else f"compute at {name}"
            lines.append(BillLine(several if len(keys) > 1 else members[0].quantity.name(instance), members))
    return sorted(lines, key=lambda line: -_rounded(line.cost))


def money(amount: float, digits: int = 5) -> str:
    """Such as "24,000" rather than "24 k"."""
    is_whole = amount >= 10 ** (digits - 1) or _rounded(amount).is_integer()
    return f"{amount:,.0f}" if is_whole and 1e3 <= amount < 1e12 else short(amount, digits)


def _rounded(amount: float) -> float:
    return float(f"{amount:.6g}")


def conclusion(instance: Instance, purchase: Purchase) -> str:
    if purchase.cost is None or not (purchase.links or purchase.nodes):
        return f"{purchase.certainty.rstrip('.')}."
    counts = (("link", len(purchase.links)), ("node", len(purchase.nodes)))
    items = listing([counted(count, noun) for noun, count in counts if count])
    need = f"{need_words(instance, purchase.rate, 5, purchase.deadline)}{within_text(instance, purchase)}"
    if found := bandwidth(instance, purchase.rate):
        need += f" ({bandwidths_text(instance, found)})"
    text = f"For {need}, add to {items} at a cost of {money(purchase.cost)}. {purchase.certainty}."
    if purchase.links and all(link.cost == 1 for link in instance.links):
        unit = speed_text(instance, "link", 1) if instance.unit("size") else "a unit of capacity"
        text += f" No link has a price, so {unit} counts as 1."
    return text


def within_text(instance: Instance, purchase: Purchase) -> str:
    return f" within {duration_text(instance, purchase.deadline, 5)}" if purchase.deadline else ""


def lower_bound_text(purchase: Purchase) -> str:
    bound = purchase.lower_bound or 0.0
    return money(bound, 5) if bound >= 1e3 and bound.is_integer() else short_interval(bound, bound, 7)[0]


def curve_rates(today: float, purchase: Purchase) -> list[float]:
    """From today's rate to beyond the target, or as far as buying can go. The target itself is left out."""
    if purchase.status == "impossible":
        top = purchase.most_rate or 0.0
    else:
        top = today + _BEYOND * (purchase.rate - today) if purchase.rate > today else 2 * today
    if not today < top < math.inf:
        return []
    rates = (today + (top - today) * step / _STEPS for step in range(_STEPS + 1))
    return [rate for rate in rates if not math.isclose(rate, purchase.rate)]
