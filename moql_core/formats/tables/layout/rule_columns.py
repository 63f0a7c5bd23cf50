"""Columns that may hold weights, families, needs or predecessors.

Exports have such headings for other reasons too. So a heading only makes a column a candidate, and takes none from
another role. The builder that can make sense of its cells claims it; unclaimed, it is judged with the
other unread columns.
"""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ..files.grid import name_key, text_of
from ..report import Findings
from ..vocabulary import ROLES, heading_core
from .rows import PLACEHOLDERS, Row
from .table import Column, SheetTable

LINK_ROLES = ("predecessors", "after", "successors", "parent")
NEED_ROLES = ("needs", "setup needs")
_CREW = """(?:resource|operator|worker|crew|staff|labou?r|skill|tool|tooling|fixture|jig|mould|mold|die|person|people
    |recurso|operario|operador|trabajador|personal|mano obra|herramienta|utillaje|util|molde)(?:e?s)?"""
_NEEDED = "(?:required|needed|secondary|additional|extra|shared|necesari[oa]s?|requerid[oa]s?|adicional(?:es)?)"
_SKILLS = """(?:skills?|qualifications?|competenc(?:e|y|ie|ia)s?|habilidad(?:es)?|cualificacion(?:es)?|oficios?
    |especialidad(?:es)?|aptitudes|capacitacion(?:es)?|polivalencias?)"""
_SETUP = "(?:setup|set up|setting|preparacion|ajuste|montaje)"
_OF = "(?:(?:job|order|step|op|operation|task) )?"
_ORDER = (
    "(?:(?:work|production|prod|manufacturing|shop) )?(?:job|order|mo|wo|of|ot|orden(?: fabricacion)?|trabajo|pedido)"
)
# Per role, the headings that say it surely, and those that may. They are compared as `heading_core` gives them.
_HEADINGS = {
    "weight": (
        rf"""(?:tardiness|lateness|late|priority|penalty) (?:weight|penalty)|{_OF}(?:importance|weighting)|wj|w j
        |ponderacion|importancia|penalizacion|peso (?:retraso|prioridad)""",
        rf"{_OF}weights?|pesos?(?: (?:pedido|orden|trabajo))?",
    ),
    "rank": ("", rf"{_OF}(?:prio|priority|rank|urgency)(?: level)?|prioridad(?: (?:pedido|orden))?|urgencia"),
    "family": (
        r"""(?:(?:product|part|job|item|setup|set up|changeover|colou?r|paint) )?famil(?:y|ies)|familias?(?: \w+)?
        |(?:setup|set up|changeover) (?:group|class|type|key)|grupo (?:cambio|preparacion)""",
        r"(?:paint )?colou?r|(?:product )?(?:group|type|class|category)|grupo|tipo|clase|categoria|material|finish"
        "|recipe|receta|(?:heat )?treatment|tratamiento(?: termico)?|program(?:me|a)?",
    ),
    "needs": (
        rf"""(?:run )?needs?|requires?|necesita|requiere|necesidades|{_NEEDED} {_CREW}|{_CREW} {_NEEDED}|run {_CREW}
        |{_SKILLS} {_NEEDED}|{_NEEDED} {_SKILLS}""",
        rf"""{_CREW}(?: type)?|{_SKILLS}|requirements?|uses|equipment|equipo|(?:run|operated|worked) by|assigned to
        |employee|emplead[oa]|asignad[oa] a""",
    ),
    "setup needs": (
        rf"""{_SETUP} (?:needs?|requires?|necesita|requiere|{_CREW}|{_SKILLS})(?: {_NEEDED})?|setter {_NEEDED}
        |(?:needs?|necesita|requiere|necesidades|{_CREW}|{_SKILLS})(?: for| para)? {_SETUP}""",
        rf"{_SETUP} by|set by|setters?|(?:preparador|ajustador)(?:es)?|preparad[oa] por",
    ),
    "skills": (_SKILLS + "|skill set|skillset|can do|qualified for|trained (?:for|on)|sabe hacer|roles|trades", ""),
    "detail": ("", "(?:customer|client|cliente)s?"),
    "after": (
        r"""(?:starts? |runs? )?after(?: (?:job|order)s?)?|waits? for|waiting for|despues|tras|espera a
        |va despues""",
        "components?|componentes?|needs|requires|necesita|requiere",
    ),
    "predecessors": (
        rf"""(?:immediate )?(?:pred|predecessor|predecesora?|predecesore|precedence|precedencia|precedente|prerequisite
        |prereq|dependency|dependencie|dependencia)s?(?: (?:step|op|operation|task|job|order)s?)?|{_OF}predecessors?
        |blocked by|blockers?|bloquead[oa]s? por
        |depends(?: on)?|depende|follows|preceded by|sigue a|(?:previous|prev|preceding) (?:step|op|operation|task)s?
        |(?:paso|operacion|tarea) (?:anterior|previ[oa]|precedente|predecesora?)""",
        "previous|prev|anterior",
    ),
    "successors": (
        rf"""(?:immediate )?{_OF}(?:succ|successor|sucesora?|sucesore)s?(?: (?:step|op|operation|task|job|order)s?)?
        |(?:next|following|subsequent) (?:step|op|oper|operation|task|activity|seq)s?|followed by|precedes
        |blocks|seguid[oa] por
        |(?:paso|operacion|op|tarea|fase)(?:e?s)? (?:siguiente|posterior|sucesora?)(?:e?s)?|precede a
        |(?:siguiente|proxim[oa])s? (?:paso|operacion|op|tarea|fase)(?:e?s)?""",
        "(?:next|before|siguientes?|antes)(?: (?:job|order))?",
    ),
    "parent": (
        rf"""(?:parent|superior|higher level) {_ORDER}|{_ORDER} (?:padre|madre|superior)|goes into|(?:part|component) of
        |next assembly""",
        r"parent|padre|feeds|used in|assembly|conjunto",
    ),
    "set up for": (
        r"""(?:currently )?(?:set up|setup|set|tooled|prepared) for|(?:current|initial|last|starting) (?:family|setup
        |set up|colou?r)|(?:preparad|configurad|montad|ajustad)[oa] para|(?:familia|color) (?:actual|inicial)""",
        "family|familia|colou?r",
    ),
    "resource": ("", _CREW),
    "count": ("", "count|units|how many|qty|quantity|people|absent|cantidad|unidades|personas|ausentes"),
}
_PATTERNS = {
    role: [re.compile("(?:" + re.sub(r"\n *", "", words) + r")(?: (\d{1,3}))?") for words in both]
    for role, both in _HEADINGS.items()
}


class Candidate(NamedTuple):
    """`column` has the role, though `table` does not say so yet. `is_sure` says that the heading leaves no doubt."""

    table: SheetTable
    column: Column
    is_sure: bool

    @property
    def has_template_heading(self) -> bool:
        """Letter for letter, or by the user's word."""
        return self.column.chosen or self.column.heading == self.column.role

    def view(self, row: Row) -> Row:
        """The row, with this column under its role."""
        return replace(row, columns={**row.columns, self.column.role: self.column})

    def text(self, row: Row) -> str:
        """Empty for a row of another table, or for another step of a row that holds several."""
        if row.table is not self.table or not self._is_for_step(row):
            return ""
        text = text_of(row.at(self.column.index))
        return "" if text.lower() in PLACEHOLDERS else text

    def place(self, row: Row | None = None) -> str:
        return self.table.place(row.index if row else None, self.column)

    def texts(self) -> list[str]:
        """Each once."""
        texts = map(text_of, dict.fromkeys(self.table.cells(self.column.index)))
        return [text for text in texts if text.lower() not in PLACEHOLDERS]

    def name_keys(self) -> set[str]:
        return set(map(name_key, self.texts()))

    def claim(self, findings: Findings) -> None:
        findings.claims[self.table.grid.name, self.column.index] = self.column.role

    def is_claimed(self, findings: Findings) -> bool:
        return (self.table.grid.name, self.column.index) in findings.claims

    def _is_for_step(self, row: Row) -> bool:
        machines = self.table.all("machine")
        if len(machines) < 2 or self.column.number is None or machines[0].source is not None:
            return True
        return row.columns["machine"].number == self.column.number


def candidates(table: SheetTable | None, role: str) -> list[Candidate]:
    """The columns that were given the role, and then those that are headed like it, the surest first."""
    if table is None or role not in ROLES[table.kind]:
        return []
    found = [Candidate(table, column, True) for column in table.all(role)]
    for column in table.all(""):
        if not column.chosen and (said := _said(column.heading, role)):
            found.append(Candidate(table, replace(column, role=role, number=said[1]), said[0]))
    return sorted(found, key=lambda each: (not each.column.chosen, not each.is_sure))


def may_hold_a_rule(heading: str) -> bool:
    return any(is_headed(heading, role) for role in ("weight", "rank", "family", *NEED_ROLES, *LINK_ROLES))


def is_headed(heading: str, role: str) -> bool:
    return _said(heading, role) is not None


@lru_cache(maxsize=4096)
def _said(heading: str, role: str) -> tuple[bool, int | None] | None:
    """Whether the heading says the role surely, and the 2 of "Tool 2". None if it says something else."""
    core = heading_core(re.sub(r"\(s\)| \[[A-Z]+\]$", "", heading[:100]))
    for is_sure, pattern in zip((True, False), _PATTERNS[role], strict=True):
        if core and (found := pattern.fullmatch(core)):
            return is_sure, int(found[1]) if found[1] else None
    return None
