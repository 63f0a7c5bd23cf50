"""Joins an Orders sheet to routings by part, or to operations by job."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace

from .....model.shop.instance import MAX_OPERATIONS
from ...files.grid import name_key, text_of
from ...layout.rows import Row, data_rows
from ...layout.sheets import link_to
from ...layout.table import SheetTable
from ...report import Findings, quoted
from .routes import Route


class RouteIndex:
    """Finds a route by name, also where one sheet has lost the leading zeros that the other keeps."""

    def __init__(self, routes: list[Route]) -> None:
        self._exact = {name_key(route.name): route for route in routes}
        bare = Counter(key.lstrip("0") for key in self._exact)
        self._bare = {key.lstrip("0"): route for key, route in self._exact.items() if bare[key.lstrip("0")] == 1}

    def find(self, name: str) -> Route | None:
        return self._exact.get(name_key(name)) or self._bare.get(name_key(name).lstrip("0"))


def orders_with_routings(orders: SheetTable, routings: list[Route], findings: Findings) -> list[Route]:
    index, rows = RouteIndex(routings), _order_rows(orders, findings)
    lines = Counter(name_key(name) for name, _ in rows)
    routes: dict[str, Route] = {}
    operations = 0
    for name, row in rows:
        part = row.text("part")
        if lines[name_key(name)] > 1:
            findings.notice("Each row is a job of its own in the orders", quoted(name))
            name = f"{name} / {part}" if orders.has("job") else f"{name} (row {row.index + 1})"
        routing = index.find(part) if part else None
        if routing is None:
            findings.fault(f"part {quoted(part)} has no routing" if part else "the part is missing", row.place("part"))
        elif earlier := routes.get(name_key(name)):
            findings.fault(f"order {name} is also in row {earlier.facts[0].index + 1}", row.place("job"))
        elif (operations := operations + len(routing.steps)) > MAX_OPERATIONS:
            findings.fault(f"the orders are past the limit of {MAX_OPERATIONS:,} operations", row.place())
            return []
        else:
            routes[name_key(name)] = replace(routing, name=name, facts=[row])
    return list(routes.values())


def _order_rows(orders: SheetTable, findings: Findings) -> list[tuple[str, Row]]:
    named: list[tuple[str, Row]] = []
    for row in data_rows(orders, findings):
        name = row.text("job" if orders.has("job") else "part")
        if not row.has("part", "quantity", "due", "release") and (not name or " " in name):
            row.skip("no order in it", findings)
        elif name or (named and orders.has("job")):
            named.append((name or named[-1][0], row))
        else:
            findings.fault("the order is missing", row.place("job"))
    return named


def add_order_facts(orders: SheetTable, routes: list[Route], findings: Findings) -> None:
    index, described = RouteIndex(routes), set()
    for row in data_rows(orders, findings):
        job = row.text("job")
        if route := index.find(f"{job} / {row.text('part')}") or index.find(job):
            route.facts.append(row)
            described.add(route.name)
        else:
            row.skip("no operations for this order", findings)
            findings.notice("Left out, since they have no operation", quoted(job))
    for route in routes:
        if route.name not in described:
            findings.notice(f"Not on sheet {quoted(orders.grid.name)}, but scheduled", quoted(route.name))


def add_more_facts(orders: SheetTable, routes: list[Route], findings: Findings) -> None:
    """From a sheet whose rows may each serve several jobs, as a customer's order does."""
    rows = defaultdict(list)
    for row in data_rows(orders, findings):
        rows[name_key(row.text("job")).lstrip("0")].append(row)
    tables = {row.table.kind: row.table for route in routes for row in route.facts}
    links = {kind: link for kind, table in tables.items() if (link := link_to(orders, table))}
    for route in routes:
        cells = [row.at(links[row.table.kind].index) for row in route.facts if row.table.kind in links]
        keys = dict.fromkeys(name_key(text_of(cell)).lstrip("0") for cell in cells if cell != "")
        found = [row for key in keys for row in rows.get(key, ())]
        route.facts += found
        if not found:
            findings.notice(f"Not on sheet {quoted(orders.grid.name)}, but scheduled", quoted(route.name))
