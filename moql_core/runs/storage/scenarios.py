"""A saved shop's scenarios, as the store keeps them: one JSON document."""

from __future__ import annotations

from collections.abc import Callable

from msgspec import Struct

from ...formats.stored_json import decode, encode
from ...planning.whatif.scenarios import Scenario
from .shops import Shops

FORMAT = 1
Scenarios = tuple[Scenario, ...]


class _Stored(Struct):
    format: int
    scenarios: Scenarios


def dump_scenarios(scenarios: Scenarios) -> bytes:
    return encode(_Stored(FORMAT, scenarios))


def load_scenarios(data: bytes) -> Scenarios:
    """Raises InputError if they are damaged or from a newer version, so that nothing overwrites them."""
    return decode(data, _Stored, FORMAT).scenarios if data else ()


def saved_scenarios(shops: Shops, shop_id: str) -> Scenarios:
    return load_scenarios(shops.scenarios(shop_id))


def change_scenarios(shops: Shops, shop_id: str, change: Callable[[Scenarios], Scenarios]) -> None:
    shops.change_scenarios(shop_id, lambda data: dump_scenarios(change(load_scenarios(data))))
