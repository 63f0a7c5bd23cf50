"""Whether an unread column could change the plan."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from .....model.time.calendar import DAY, Calendar
from ...files.grid import column_letter, folded, name_key, text_of
from ...layout.asides import (
    CODE,
    LABEL,
    LOGGED,
    MEASURE,
    MONEY,
    ORDER_DATE,
    REMARK,
    aside_of,
    says_date,
    says_quantity,
    says_time,
)
from ...layout.rows import Row
from ...layout.rule_columns import LINK_ROLES, NEED_ROLES, candidates, is_headed
from ...layout.table import Column, SheetTable
from ...report import Findings
from ...values.dates import date_readings, numbered_date, time_of_day
from ...values.numbers import rough_size
from ...values.step_numbers import step_keys
from ...vocabulary import (
    AMOUNT_ROLES,
    BREAK,
    CHANGEOVERS,
    DONE,
    DOWNTIME,
    FLAG_ROLES,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    RESOURCES,
    ROUTINGS,
    SHIFTS,
    TIME_ROLES,
    heading_core,
    heading_of,
    is_planned,
    words_of,
)
from ..hours.breaks import is_break
from ..steps.work import may_be_per_piece
from .contents import Cells, Content, ShopNames, stage_in
from .roles import HOURS, ROLES_BY_CONTENT, TIMES

_WORK, _CALENDARS = (OPERATIONS, ROUTINGS, ORDERS), (SHIFTS, HOLIDAYS, DOWNTIME)
_NAMES = (Content.LINKS, Content.MACHINES, Content.RESOURCES)
_VALUES = (Content.DATES, Content.TIMES, Content.NUMBERS)
_LONGEST_CHANCE_COUNT = 7
# On each kind of sheet, the words that say that a row may not hold as written.
_VOID = "^(?:no|false|falso|inactiv[eoa]|disabled|deleted|cancel+ed|cancelad[oa]|anulad[oa]|rejected|refused)$"
_PARTLY = r"\b(?:half|medi[oa] (?:dia|jornada)|only|solo|except|excepto|until|hasta)\b"
_MARKS = {
    SHIFTS: re.compile(
        rf"{_VOID}|{_PARTLY}|{BREAK.pattern}|^(?:closed|off|cerrado|libre)$|non.?working|no laborable"
        r"|(?:odd|even|alternate) weeks?|semanas? (?:im)?par"
    ),
    HOLIDAYS: re.compile(rf"{_VOID}|{_PARTLY}|\d:\d\d|^(?:open|work(?:ing)?(?: ?day)?|abierto|(?:dia )?laborable)$"),
    DOWNTIME: re.compile(_VOID),
    MACHINES: re.compile(
        rf"{_VOID}|^(?:down|broken|averiad[oa]|parad[oa])$|out of (?:service|order)|fuera de servicio"
    ),
}
_OF_RUNNING = re.compile(r"night|noche|nocturn|alone|auto|paus|interr|stop|split|continu|attend|atend|opera[rt][io]")
_NAME_OF_ROW = re.compile(
    r"(?:(?:shift|turno|holiday|festivo|fiesta|festividad|feriado|occasion|event|evento|title|label|period|periodo|type"
    r"|tipo|day|dia|weekday|downtime|maintenance|parada) ?)*"
)


_Doubt = tuple[str, tuple[Row, str], Sequence[str]]
"""What a column holds, its first such cell, and the roles that it could have."""


class Judge:
    def __init__(self, tables: Sequence[SheetTable], names: ShopNames, calendar: Calendar | None) -> None:
        main = tables[0]
        self._names, self._calendar = names, calendar
        self._has_due = any(next(table.cells(c.index), "") != "" for table in tables for c in table.all("due"))
        self._has_phases = any(
            table.has(*FLAG_ROLES, *AMOUNT_ROLES, "cycle") or candidates(table, "setup needs") for table in tables
        )
        self._has_skills = any(table.kind == RESOURCES and candidates(table, "skills") for table in tables)
        self._is_per_piece = main.has("run time", "rate")
        may_be = self._is_per_piece or any(may_be_per_piece(column, main.kind) for column in main.all("duration"))
        self._lacks_quantity = may_be and not any(table.has("quantity") for table in tables)

    def doubt(self, table: SheetTable, column: Column, cells: Cells) -> _Doubt | None:
        aside = aside_of(column.heading)
        if _is_explained(table, column, cells):
            return None
        if marked := _marked(table, cells, aside):
            return "marks", marked, ("label",) if BREAK.search(folded(marked[1])) else ()
        if self._could_be_quantity(table, column, cells):
            return Content.NUMBERS.value, cells[0], ("quantity",)
        if aside == REMARK and table.kind in _WORK:
            return None
        held = self._names.contents(cells)
        if aside == MONEY or (aside == LABEL and table.kind in _WORK):
            is_due = Content.DATES in held and table.kind in _WORK and not self._has_due
            return (Content.DATES.value, held[Content.DATES], ROLES_BY_CONTENT[Content.DATES]) if is_due else None
        if not held.keys() & set(_VALUES) and (hinted := _hinted(table, column, cells)):
            held = {hinted: cells[0]} | held
        telling = [content for content in held if self._matters(table, column, content, cells, aside)]
        if telling:
            telling = sorted(telling, key=lambda content: content in _NAMES and Content.NUMBERS in held)
            roles = [role for content in telling for role in ROLES_BY_CONTENT[content]]
            if Content.NUMBERS in telling:
                roles = self._for_numbers(table, column, roles, cells)
            is_timed = telling[0] == Content.NUMBERS and says_time(column.heading)
            return (
                (Content.TIMES if is_timed else telling[0]).value,
                held[telling[0]],
                ("job", *roles) if _lacks_jobs(table) else roles,
            )
        if held.keys() & set(_VALUES) and not _lacks_jobs(table):
            return None
        return self._doubt_in_words(table, column, cells, aside)

    def _could_be_quantity(self, table: SheetTable, column: Column, cells: Cells) -> bool:
        """Under "Number" or "No.", numbers that repeat do not number the rows."""
        texts = [text for _, text in cells]
        is_bare = " ".join(words_of(column.heading)) in ("number", "no", "nr", "numero", "num")
        is_counted = all(map(str.isdecimal, texts)) and len(set(texts)) < len(texts) and "1" not in texts
        return self._lacks_quantity and table.kind in _WORK and is_bare and is_counted

    def _matters(self, table: SheetTable, column: Column, content: Content, cells: Cells, aside: str) -> bool:
        role = heading_of(column.heading, table.kind).role
        is_name = role in ("job", "part", "machine", "description") or aside in (CODE, LABEL)
        if content in _NAMES:
            is_numeric = all(text.isdecimal() for _, text in cells)
            is_job = content == Content.LINKS and table.kind not in (*_WORK, CHANGEOVERS)
            is_value = aside not in ("", CODE) or role or says_quantity(column.heading)
            is_remark = aside == REMARK and table.kind not in (SHIFTS, HOLIDAYS)
            return not (is_job or is_remark or (is_numeric and is_value))
        if aside == REMARK:
            return False
        is_quantity = says_quantity(column.heading)
        is_amount = is_quantity or heading_core(column.heading) in ("total", "amount")
        if content == Content.NUMBERS and table.kind in _WORK and is_amount:
            is_second = self._is_per_piece and is_quantity and not (is_name or aside)
            return is_second or (self._lacks_quantity and aside not in (CODE, MEASURE))
        if content in _VALUES and (
            aside == LOGGED or (aside == ORDER_DATE and (self._has_due or content != Content.DATES))
        ):
            return False
        if content == Content.DATES:
            return not (self._has_due and table.kind in _WORK and not role and self._are_past(cells))
        if content == Content.NUMBERS:
            is_neutral = table.kind not in _WORK + _CALENDARS and {text for _, text in cells} <= {"1", "100%"}
            return not (is_name or aside == MEASURE or is_neutral or _counts_rows(table, column, cells))
        may_be_flag = self._has_phases or _OF_RUNNING.search(" ".join(words_of(column.heading)))
        if content == Content.TICKS and table.kind in (OPERATIONS, ROUTINGS, MACHINES) and may_be_flag and not is_name:
            return True
        if content in (Content.STATUSES, Content.TICKS):
            is_new = any(stage_in(text) == DONE != stage_in(row.text("status")) for row, text in cells)
            return table.kind in _WORK and not is_name and (is_new or not table.has("status"))
        if content == Content.PRIORITIES:
            return table.kind in _WORK and self._has_due
        if content == Content.FAMILIES:
            return table.kind not in _WORK and any(each.kind == CHANGEOVERS for each in self._names.tables)
        return True

    def _are_past(self, cells: Cells) -> bool:
        """Such dates hold nothing back, and could be due dates only if every order were overdue."""
        stamps = [stamp for _, text in cells for stamp in date_readings(text).values()]
        return bool(self._calendar and stamps and max(stamp.moment() for stamp in stamps) < self._calendar.start)

    def _for_numbers(self, table: SheetTable, column: Column, roles: list[str], cells: Cells) -> list[str]:
        if any("%" in text for _, text in cells):
            return ["spread"]
        if table.kind in _WORK and not any(each.has("quantity", "load capacity") for each in self._names.tables):
            roles = [role for role in roles if role not in AMOUNT_ROLES]
        if all(text.isdecimal() and len(text) < 10 and numbered_date(int(text)) for _, text in cells):
            return [*ROLES_BY_CONTENT[Content.DATES], *roles]
        if says_time(column.heading):
            return [role for role in roles if role in (*TIMES, *HOURS, "day hours")]
        if says_quantity(column.heading):
            return [role for role in roles if role in ("quantity", "base quantity", "count", *AMOUNT_ROLES)]
        is_ordered = {"1", "2"} <= (texts := {text for _, text in cells}) or {"10", "20"} <= texts
        first = ["step"] * (is_ordered and not table.has("step")) + ["quantity"] * self._lacks_quantity
        if "successors" in roles and all(len(text) > 1 for text in texts):  # Small numbers name steps by chance.
            first += ROLES_BY_CONTENT[Content.LINKS]
        return [*first, *(role for role in roles if role != "quantity")]

    def _doubt_in_words(self, table: SheetTable, column: Column, cells: Cells, aside: str) -> _Doubt | None:
        if table.kind in _CALENDARS:
            is_name = aside or _NAME_OF_ROW.fullmatch(heading_core(column.heading)) or _are_shift_names(cells)
            return None if is_name or table.heading_row < 0 else ("words", cells[0], ("machine", "days", "label"))
        headed = [
            r
            for r in (*LINK_ROLES[:3], *NEED_ROLES)
            for c in candidates(table, r)
            if c.column.index == column.index and (c.is_sure or (r in NEED_ROLES and self._has_skills))
        ]
        if table.kind not in _WORK and not headed:
            return None
        if headed or (is_headed(column.heading, "needs") and _is_shared(table, cells)):
            return "names", cells[0], headed or ("needs",)
        if aside not in ("", CODE) or heading_of(column.heading, table.kind).role:
            return None
        if _lacks_jobs(table) and _tells_orders_apart(table, cells):
            return "names", cells[0], ("job",)
        return ("names", cells[0], ("step",)) if not table.has("step") and _repeats_a_step(table, cells) else None


def _is_explained(table: SheetTable, column: Column, cells: Cells) -> bool:
    """Whether it is a copy of a column that is read, or has lost its role to one for a reason."""
    if table.kind == SHIFTS and says_time(column.heading) and all(_is_length(row, text, column) for row, text in cells):
        return True
    role = heading_of(column.heading, table.kind).role
    taken = table.column(role) if role else None
    if role == "step" or (taken and (taken.chosen or (role in TIME_ROLES and is_planned(taken.heading)))):
        return True
    if taken and role == "duration" and "total" in words_of(taken.heading) and table.has("quantity", "setup"):
        return True
    originals = [
        c for c in table.columns if c.role and (c == taken or c.role not in (*TIME_ROLES, "count", "quantity"))
    ]
    return any(
        all(text == text_of(row.at(c.index)) for row, text in cells) and (c == taken or _is_name(c, cells))
        for c in originals
    )


def _is_length(shift: Row, text: str, column: Column) -> bool:
    """In hours, or as a share of a day."""
    opens, closes = time_of_day(shift.cell("from")), time_of_day(shift.cell("to"))
    if opens is None or closes is None:
        return False
    in_days = not {"days", "dias"}.isdisjoint(words_of(column.heading)) and rough_size(text) <= 1
    return in_days or (closes - opens) % DAY in (time_of_day(text), round(rough_size(text) * 3600))


def _is_name(original: Column, cells: Cells) -> bool:
    """One number may equal another by chance."""
    return original.role in ("job", "part", "machine", "description") and not cells[0][1].isdecimal()


def _marked(table: SheetTable, cells: Cells, aside: str) -> tuple[Row, str] | None:
    if table.kind not in _MARKS or (aside == REMARK and table.kind in (DOWNTIME, MACHINES)):
        return None
    marked = ((row, text) for row, text in cells if _MARKS[table.kind].search(folded(text)))
    return next(((row, text) for row, text in marked if table.kind != SHIFTS or not is_break(row, Findings())), None)


def _hinted(table: SheetTable, column: Column, cells: Cells) -> Content | None:
    """Cells such as "week 12" or "2 days at the plater" say what they are only with their heading."""
    words = set(words_of(column.heading))
    if any(char.isdigit() for _, text in cells for char in text):
        if says_date(column.heading):
            return Content.DATES
        if says_time(column.heading) and table.kind in _WORK:
            return Content.TIMES
    return (
        Content.STATUSES
        if words & {"status", "estado", "progress", "avance"} and not all(stage_in(t) for _, t in cells)
        else None
    )


def _counts_rows(table: SheetTable, column: Column, cells: Cells) -> bool:
    numbers = [int(text) for _, text in cells if text.isdecimal() and len(text) < 10]
    if len(numbers) < len(cells):
        return False
    if column.heading == column_letter(column.index) and table.heading_row >= 0:
        return len(set(numbers)) == len(numbers) and (column.index == 0 or numbers == list(range(1, len(numbers) + 1)))
    return len(numbers) > _LONGEST_CHANCE_COUNT and all(b == a + 1 for a, b in pairwise(numbers))


def _are_shift_names(cells: Cells) -> bool:
    names = "morning afternoon evening night day early late shift manana tarde noche dia turno de".split()  # noqa: SIM905
    return all(set(words_of(text)) <= set(names) for _, text in cells)


def _is_shared(table: SheetTable, cells: Cells) -> bool:
    """A person or tool holds nothing up unless two rows name it. A routing's row serves many orders."""
    names = [name_key(name) for _, text in cells for name in set(re.split("[,;/|+&]| (?:and|or|y|o) ", text))]
    return table.kind == ROUTINGS or len(set(names)) < len(names)


def _lacks_jobs(table: SheetTable) -> bool:
    return table.kind in (OPERATIONS, ORDERS) and not table.has("job")


def _tells_orders_apart(table: SheetTable, cells: Cells) -> bool:
    """Where each part stands in for a job: whether the column could name the orders, which have one part each."""
    parts = defaultdict(set)
    for row, text in cells:
        parts[text].add(row.text("part"))
    is_grouped = table.kind == ORDERS or len(parts) < len(cells)
    return len(parts) > 1 and is_grouped and all(len(own - {""}) < 2 for own in parts.values())


def _repeats_a_step(table: SheetTable, cells: Cells) -> bool:
    """Without a step column, two rows of a job with one name here could be alternatives, and are taken as two steps."""
    if table.kind == ORDERS or not table.owner:
        return False
    keys, owner = step_keys(text for _, text in cells), table.owner.role
    same = [a == b for (one, a), (other, b) in pairwise(cells) if other.text(owner) in ("", one.text(owner))]
    return any(same) and 2 * sum(same) <= len(same) + len(keys) and not all(same)
