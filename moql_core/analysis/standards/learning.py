"""Standards by part and machine, and spreads by machine. With too few lots, each falls back on a wider group."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from ...formats.bookings.reader import Lot
from ...formats.tables.files.grid import name_key, natural_order
from ...model.shop.validation import MAX_SPREAD
from .fitting import Times, fitted, fixed_pieces, has_booked_setups, spread_for

PART, MACHINE, SHOP = "part", "machine", "shop"
FEWEST_FOR_STANDARD = 3
FEWEST_FOR_SPREAD = 8
_FOLDS = 10
Key = TypeVar("Key", bound=Hashable)


class Spread(NamedTuple):
    """`basis` is MACHINE or SHOP, and `lots` are those behind it. One that `is_capped` is less than the log says."""

    value: float
    basis: str
    lots: int
    is_capped: bool = False


class Standard(NamedTuple):
    """Without a `part`, it is for any other. `step` is given only where an order has several on the machine.

    `lots` are those behind it, of the `basis`, and `own_lots` those of this part. One that is not the part's own
    errs in its own way, and so has another `spread` than its machine. That is None in a log with too few lots.
    """

    part: str
    machine: str
    step: str
    times: Times
    basis: str
    lots: int
    own_lots: int
    spread: Spread | None


@dataclass(frozen=True, eq=False)
class Learned:
    """`fitted_setups` are the machines whose setups are not booked, but worked out from the sizes of lots."""

    standards: list[Standard]
    machines: dict[str, Spread | None]
    shop: Spread | None
    lots: Counter[str]
    has_pieces: bool
    fitted_setups: list[str]

    def standard_for(self, part: str, machine: str, step: str = "") -> Standard | None:
        """None for a machine that the log lacks."""
        keys = (part, machine, step), (part, machine, ""), ("", machine, "")
        return next(filter(None, (self._by_key.get(tuple(map(name_key, key))) for key in keys)), None)

    @cached_property
    def _by_key(self) -> dict[tuple[str, ...], Standard]:
        return {tuple(map(name_key, each[:3])): each for each in self.standards}


def learn(lots: Sequence[Lot]) -> Learned:
    """Each lot is held against the standard that the others give, so a spread includes the standard's own error."""
    by_machine = _grouped(lots, lambda lot: lot.machine)
    machines = {name: _Machine(by_machine[name]) for name in sorted(by_machine, key=natural_order)}
    strangers = _spread([ratio for each in machines.values() for ratio in each.other_ratios], SHOP)
    of_shop = _spread([ratio for each in machines.values() for ratio in each.own_ratios], SHOP) or strangers
    shop_fixed = None if has_booked_setups(lots) else 0.0
    rare = [name for name, own in by_machine.items() if len(own) < FEWEST_FOR_STANDARD]
    anywhere = _spread(_ratios(list(by_machine.values()), shop_fixed), SHOP) if rare else None
    standards, spreads = [], {}
    for name, machine in machines.items():
        wider = _spread(machine.other_ratios, MACHINE) or strangers or of_shop
        spreads[name] = _spread(machine.own_ratios or machine.other_ratios, MACHINE) or of_shop
        if name in rare:
            usual = Standard("", name, "", fitted(lots, shop_fixed), SHOP, len(lots), 0, anywhere or wider)
        else:
            usual = Standard("", name, "", fitted(machine.lots, machine.fixed), MACHINE, len(machine.lots), 0, wider)
        for (part, step), own in sorted(machine.parts.items(), key=lambda each: list(map(natural_order, each[0]))):
            if len(own) >= FEWEST_FOR_STANDARD:
                times = fitted(own, machine.fixed)
                standards.append(Standard(part, name, step, times, PART, len(own), len(own), spreads[name]))
            else:
                standards.append(usual._replace(part=part, step=step, own_lots=len(own)))
        standards.append(usual)
    has_pieces = lots[0].pieces is not None
    unbooked = [name for name, each in machines.items() if has_pieces and each.fixed is not None and name not in rare]
    return Learned(standards, spreads, of_shop, Counter(lot.machine for lot in lots), has_pieces, unbooked)


class _Machine:
    """`own_ratios` are real times over the part's standard, and `other_ratios` over that of the other parts."""

    def __init__(self, lots: list[Lot]) -> None:
        self.lots = lots
        visits = Counter((lot.part, lot.order) for lot in lots)
        revisited = {part for (part, _), count in visits.items() if count > 1}
        named = (lot for lot in lots if lot.part)
        self.parts = _grouped(named, lambda lot: (lot.part, lot.step * (lot.part in revisited)))
        self.fixed = None if has_booked_setups(lots) else fixed_pieces(list(self.parts.values())) or 0.0
        known = (own for own in self.parts.values() if len(own) >= FEWEST_FOR_STANDARD)
        self.own_ratios = [ratio for own in known for ratio in _ratios([[lot] for lot in own], self.fixed)]
        self.other_ratios = _ratios(list(_grouped(lots, lambda lot: lot.part or lot).values()), self.fixed)


def _grouped(lots: Iterable[Lot], key: Callable[[Lot], Key]) -> dict[Key, list[Lot]]:
    groups = defaultdict(list)
    for lot in lots:
        groups[key(lot)].append(lot)
    return dict(groups)


def _ratios(groups: Sequence[Sequence[Lot]], fixed: float | None) -> list[float]:
    """Each group is left out in turn or, of many, every tenth."""
    ratios = []
    for fold in range(min(_FOLDS, len(groups))):
        others = [lot for k, group in enumerate(groups) if k % _FOLDS != fold for lot in group]
        if len(others) >= FEWEST_FOR_STANDARD - 1:
            times = fitted(others, fixed)
            ratios += [lot.time / times.of(lot.pieces) for group in groups[fold::_FOLDS] for lot in group]
    return ratios


def _spread(ratios: Sequence[float], basis: str) -> Spread | None:
    if len(ratios) < FEWEST_FOR_SPREAD:
        return None
    spread = spread_for(ratios)
    return Spread(round(min(spread, MAX_SPREAD), 2), basis, len(ratios), spread > MAX_SPREAD)
