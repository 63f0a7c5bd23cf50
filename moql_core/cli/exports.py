"""Reading a file as a shop's tables, for the commands that join it to tables that they have."""

from __future__ import annotations

from pathlib import Path

from ..formats.archives import unpacked
from ..formats.benchmark import bundled
from ..formats.decoding import check_size, file_bytes
from ..formats.runfile.run_file import looks_like_run_file
from ..formats.tables import TableOptions, looks_like_table
from ..formats.tables.local_zone import with_zone_of
from ..model.errors import InputError
from ..model.plan.run import Run
from ..model.shop.editing import with_spreads_of
from ..model.shop.instance import Instance
from ..planning.history.exports import with_shop_of
from ..planning.history.shop import EditedShop
from ..text.phrases import date_text, listed
from .output.terminal import notify
from .solving import Request


def table_in(source: str, options: TableOptions) -> EditedShop | None:
    """`source` is a path or a bundled name. None if it holds a shop in another form."""
    path = Path(source)
    if not path.is_file() and (entry := bundled.find(source)):
        path = bundled.path_of(entry.name)
    data = file_bytes(path)
    check_size(len(data))
    if looks_like_run_file(data):
        return None
    data, name = unpacked(data, path.name)
    return EditedShop.of_file(data, name, options) if looks_like_table(data, options.encoding) else None


def read_after(earlier: Run, source: str, request: Request) -> Instance:
    """The shop in `source`, with those of the old one's spreads, machines, shifts and other tables that it lacks."""
    return with_spreads_of(earlier.instance, _with_old_tables(earlier, source, request))


def _with_old_tables(earlier: Run, source: str, request: Request) -> Instance:
    old = earlier.instance
    is_plain = Path(source).is_file() and request.instance is None and request.layout in (None, "table")
    if not (export := table_in(source, with_zone_of(request.tables, old)) if is_plain else None):
        return request.read(source, earlier)
    draft, kept = with_shop_of(old, export.draft)
    if draft is export.draft and not old.calendar:
        return request.read(source, earlier)
    if (shop := draft.outcome.instance) is None:
        raise InputError(draft.outcome.faults)
    notify(*shop.notices, *[f"{export.draft.name} has no {listed(kept)}, so the old plan's are kept."] * bool(kept))
    if shop.calendar and not (request.tables.start or export.draft.states("start")):
        notify(
            f"It gives no start, so the old plan's is kept: {date_text(shop.calendar.start)}. --start gives another."
        )
    return shop
