"""The English and Spanish words that planners and their systems use in headings, sheet names and statuses."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from .files.grid import Cell, folded
from .roles_by_kind import (
    CHANGEOVERS,
    DOWNTIME,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    PINS,
    PLAN,
    ROLES,
    ROUTINGS,
    SHIFTS,
)
from .roles_by_kind import FACT_ROLES as FACT_ROLES
from .roles_by_kind import RESOURCES as RESOURCES

OVERTIME = "Overtime"
"""The key of a second sheet of shifts, all of which have dates."""
DONE, IN_PROGRESS, TO_DO = "done", "in progress", "to do"


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {" ".join(word.split()): meaning for meaning, words in meanings.items() for word in words.split(",")}


UNITS = _by_word(
    {
        "s": "s, sec, secs, second, seconds, seg, segs, segundo, segundos",
        "min": "m, mn, min, mins, minute, minutes, minuto, minutos",
        "h": "h, hr, hrs, hs, hour, hours, hora, horas",
        "d": "d, day, days, dia, dias",
        "w": "w, wk, wks, week, weeks, sem, semana, semanas",
    }
)
STATUSES = _by_word(
    {
        DONE: """done, finished, complete, completed, closed, cnf, teco, cancelled, canceled, shipped, 100%,
            deleted, removed, void, voided, skipped, borrado, borrada, eliminado, eliminada,
            hecho, hecha, terminado, terminada, finalizado, finalizada, completado, completada, completo, completa,
            cerrado, cerrada, acabado, acabada, realizado, realizada, cancelado, cancelada, anulado, anulada, ✓, ✔""",
        IN_PROGRESS: """in progress, in process, running, started, wip, work in progress,
            ongoing, underway, doing, en curso, en proceso,
            en progreso, en marcha, en ejecucion, iniciado, iniciada, empezado, empezada, comenzado, comenzada""",
        TO_DO: """to do, todo, open, pending, planned, released, rel, crtd, not started, waiting, queued, ready, new,
            scheduled, firm, created, 0%, pendiente, por hacer, abierto, abierta, planificado, planificada, liberado,
            liberada, lanzado, lanzada, sin empezar, sin iniciar, no iniciado, no iniciada, en espera, en cola, nuevo,
            nueva, programado, programada, preparado, preparada, draft, borrador""",
    }
)
# SAP's codes, in English and Spanish. Any finished one decides; the others say nothing of progress.
STATUS_CODES = _by_word(
    {
        DONE: "CNF, TECO, CLSD, DLT, DLFL, DLID, NOTI, CTEC, CERR, BORR, PTBO",
        TO_DO: """REL, CRTD, PRT, PPRT, PRC, MACM, MANC, MSPT, NMAT, SETC, CSER, NTUP, OPGN, DSPT, SSAP, GMPS, LIB,
            ABIE, IMPR, PREC, MACO, NLIQ, FMAT, MOVM""",
    }
)
TICK_HEADINGS = ("done", "finished", "complete", "completed", "hecho", "terminado", "terminada", "finalizado")
TICKS = _by_word({DONE: "x, yes, y, si, s, true, verdadero, 1, ok, ✓, ✔", TO_DO: "no, n, false, falso, 0"})
YES_OR_NO = {word: stage == DONE for word, stage in TICKS.items()} | {"t": True, "v": True, "f": False}
YES_OR_NO |= {"☑": True, "✅": True, "☐": False, "✗": False, "✘": False, "❌": False}
_YES_OR_NO_HINT = re.compile(r"(?<=\S) ?[ (\[](?:y|yes|s|s[ií]) ?/ ?no?[)\]]?$", re.IGNORECASE)
_OPPOSITES = re.compile(
    r"(?:attended|manned|atendid[ao]|(?:can|may) pause|pausable|interruptible|preempt\w+|interrumpible|admite pausa)\b"
)
PRIORITIES = {
    word: weight
    for weight, words in enumerate(
        (
            "low baja bajo",
            "normal medium standard media medio",
            "high alta alto",
            "urgent rush critical urgente critica",
        ),
        1,
    )
    for word in words.split()
}
SHEET_KINDS = _by_word(
    {
        OPERATIONS: "operations, ops, operaciones",
        ROUTINGS: "routings, routing, routes, rutas, ruta, hojas ruta",
        ORDERS: """orders, jobs, work orders, open orders, production orders, ordenes, pedidos, trabajos,
            ordenes fabricacion""",
        MACHINES: "machines, work centres, work centers, resources, maquinas, centros trabajo, centros, recursos",
        DOWNTIME: "downtime, downtimes, down time, maintenance, outages, paradas, paros, mantenimiento, averias",
        PLAN: "plan, settings, ajustes",
        SHIFTS: "shifts, shift, working hours, turnos, turno, horario, horarios",
        HOLIDAYS: "holidays, holiday, bank holidays, public holidays, festivos, feriados, dias festivos, vacaciones",
        PINS: """pins, pin, pinned, pinned operations, pinned steps, pinned orders, fixed operations, locks, locked,
            locked operations, fijados, fijadas, fijaciones, operaciones fijadas, operaciones fijas, anclajes, anclados,
            ancladas""",
    }
)

RUN_ROLES = ("run time", "rate", "cycle")
TIME_ROLES = (
    *("duration", "setup", "run time", "cycle", "remaining"),
    *("wait", "time", "lag", "extra time", "extra wait"),
)
FLAG_ROLES = ("unattended", "no pause")
AMOUNT_ROLES = ("transfer quantity", "load size", "load capacity", "pieces done", "scrapped")
OWN_OR_SHARED = ("status", "spread", *FLAG_ROLES, *AMOUNT_ROLES)
"""In a table with a row per job, a column for each step, or one for them all."""
WAIT_ROLES = ("wait", "lag", "extra wait")
EDGE_ROLES = ("start", "end", "fixed start")
MOMENT_ROLES = ("release", "due", "available from", "from", "to")

_FILLERS = frozenset(
    """no nr num nbr number numero nro n id code codigo cod name nombre de del la el en in the date fecha f planned plan
    std standard estandar est estimated estimado estimada estimadas previsto prevista previstas""".split()  # noqa: SIM905
)
# Alone, each of these could as well head a quantity, a cost or a tick: it needs a unit, "time" or "date" beside it.
_VAGUE = frozenset(
    """total work load carga prod left pendiente pendientes resto set setting ajuste cambio montaje outside subcontract
    released ready available disponible required need ship limite requerida necesidad processing""".split()  # noqa: SIM905
)
_PIECE = r"(?:piece|pc|pce|pcs|part|unit|item|pieza|pza|unidad|ud|u)"
_PER_PIECE = re.compile(rf"(?:\bper |\bpor |/ ?)(?:(\d[\d.,]{{0,6}})(?: ?{_PIECE}s?)?|{_PIECE})\b|\beach\b")
_LOT = r"(?:batch|lot|order|job|run|op|operation|set[ -]?up|lote|orden|pedido|tanda|serie|trabajo|operacion)"
_PER_LOT = re.compile(rf"(?:\bper |\bpor |/ ?){_LOT}\b|\b(?:batch|lot|lote)\b")
_RUN_TOGETHER = re.compile(r"(release|due|ready|arrival|process|processing|setup|job|order|machine|op)(date|time|id)\b")
_PLANNED = frozenset(
    """planned plan std standard est estimated estimate expected target budget budgeted allowed quoted nominal estandar
    estimado estimada estimadas estimados previsto prevista previstas previstos planificado planificada planificadas
    esperado esperada teorico teorica teoricas objetivo""".split()  # noqa: SIM905
)
_NEEDED = frozenset("required needed requerido requerida requeridas necesario necesaria necesarias".split())  # noqa: SIM905
_OF_JOB = frozenset("job order wo mo work production trabajo orden pedido ot customer cliente".split())  # noqa: SIM905
_OF_STEP = frozenset("op oper operation task step activity operacion tarea paso fase".split())  # noqa: SIM905
_OF_WORK = _PLANNED | _NEEDED | _OF_STEP | {"machine", "maquina"}
_ELIGIBLE = frozenset(
    """eligible candidate possible allowed capable compatible available assigned required options list set ids choices
    posibles elegibles candidatas compatibles disponibles asignada asignado lista""".split()  # noqa: SIM905
)
# What a word in a heading may add without changing the role of the rest.
_QUALIFIERS = {
    **dict.fromkeys((*TIME_ROLES, "rate"), _OF_WORK),
    **dict.fromkeys(("release", "due"), _PLANNED | _OF_JOB | _OF_STEP | {"requested", "promised"}),
    "setup": _OF_WORK | {"duration", "duracion", "once", "total", "fixed", "fijo"},
    "machine": _ELIGIBLE,
    "quantity": _PLANNED | _NEEDED | _OF_JOB,
    "status": _OF_STEP,
}
_OF_HOURS = frozenset("work working shift hour turno jornada trabajo trabajar hora".split())  # noqa: SIM905
_OF_STOPS = frozenset("down downtime stop outage maintenance closed leave off parada paro cierre".split())  # noqa: SIM905
_OF_FAMILIES = frozenset(
    """job order product part item article sku material family colour color group type trabajo orden pedido of
    producto pieza articulo referencia familia grupo tipo setup""".split()  # noqa: SIM905
)
_SIDE_QUALIFIERS = {SHIFTS: _OF_HOURS, DOWNTIME: _OF_STOPS, HOLIDAYS: _OF_STOPS, CHANGEOVERS: _OF_FAMILIES}
BREAK = re.compile(
    r"\b(?:breaks?|lunch|pause|rest|meal|dinner|tea|coffee|descansos?|pausas?|comida|almuerzo|bocadillo|desayuno|cena"
    r"|refrigerio|colacion|receso|merienda|cafe)\b"
)
QUALIFIED_RANK = 12
WHOLE_LOT = -1
_PER_HOUR = re.compile(r"(?:pieces|pcs|parts|units|piezas|pzas|uds|unidades) ?(?:per |por |/ ?)(\w+)")
_OVERTIME_SHEET = re.compile(
    r"over ?time(?: shifts| hours)?|(?:extra|additional|dated|special) (?:shifts?|hours|days)|saturdays|sabados"
    r"|(?:horas?|turnos?|jornadas?|dias) (?:extras?|extraordinari[oa]s?|adicionales|especiales)|tiempo extra"
)
WORKING_DAYS = re.compile(
    r"(?:(?<![a-z])(?:working|work|business) ?days?|(?<![a-z])dias? (?:laborables?|laborales|habil(?:es)?|de trabajo)"
    r"|(?<![a-z])wd)\b"
)
_NUMBERED = re.compile(r"(?:(?:op|operation|operacion|step|paso|fase) (\d{1,4}) (.+)|(.+?) (\d{1,4}))")


class Heading(NamedTuple):
    """`number` is the 2 of "Machine 2". `rank` is lower for a surer word.

    `pieces` is how many a time is for: 0 if the heading does not say, or WHOLE_LOT.
    """

    role: str = ""
    rank: int = 0
    unit: str = ""
    number: int | None = None
    pieces: int = 0


def _spaced(text: str) -> str:
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])|_", " ", text))


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|%", _spaced(text))


def _core(words: Iterable[str]) -> str:
    return " ".join(word for word in words if word not in _FILLERS)


_KNOWN = {
    kind: {
        " ".join(phrase.split()): (role, rank)
        for role, ranks in roles.items()
        for rank, phrases in enumerate(ranks.split(";"))
        for phrase in phrases.split(",")
        if phrase
    }
    for kind, roles in ROLES.items()
}


def role_words(role: str, kind: str) -> set[str]:
    """The words in the headings of a role."""
    return set(words_of(f"{role} {ROLES[kind][role]}")) - _FILLERS


def heading_core(text: str) -> str:
    return _core(words_of(text))


def is_planned(heading: str) -> bool:
    return not _PLANNED.isdisjoint(words_of(heading))


def is_of_job(heading: str) -> bool:
    return not _OF_JOB.isdisjoint(words_of(heading))


def asks_the_opposite(heading: str) -> bool:
    """Of "unattended" or "no pause"."""
    return bool(_OPPOSITES.match(" ".join(words_of(heading))))


def is_bare_cycle(heading: str) -> bool:
    return _core(word for word in words_of(heading) if word not in UNITS) in ("cycle", "ciclo")


def says_cycle(heading: str) -> bool:
    return not {"cycle", "ciclo"}.isdisjoint(words_of(heading))


def is_per_piece(heading: str) -> bool:
    return bool(_PER_PIECE.search(folded(heading)))


@lru_cache(maxsize=8192)
def heading_of(text: str, kind: str) -> Heading:
    """What a heading says in a sheet of that kind: a known phrase, perhaps with words such as "job" or "expected".

    Any other word leaves it unknown: "Actual time" is no duration.
    """
    said = _phrase_heading(text, kind)
    if kind == SHIFTS and BREAK.search(_spaced(text)):
        edge = heading_of(BREAK.sub(" ", _spaced(text)), kind).role
        unit = next((UNITS[word] for word in words_of(text) if word in UNITS), "")
        return Heading(f"break {edge}") if edge in ("from", "to") else Heading("break", unit=unit)
    if kind in _SIDE_QUALIFIERS and not said.role:
        bare = _phrase_heading(" ".join(w for w in words_of(text) if w not in _SIDE_QUALIFIERS[kind]), kind)
        return bare._replace(rank=bare.rank + QUALIFIED_RANK) if bare.role else said
    if kind not in (OPERATIONS, ROUTINGS, ORDERS) or len(text) > 80:
        return said
    words = set(words_of(text))
    # "Hours required" is work, though "Required" is a due date.
    is_work = words & _NEEDED and (said.unit or words & {"time", "tiempo"}) and not words & {"date", "fecha", "by"}
    if said.role and not (said.role == "due" and is_work):
        return said
    plain = _RUN_TOGETHER.sub(r"\1 \2", _spaced(text)).replace("'s ", " ")
    plain, per_lot = _PER_LOT.subn(" ", plain)
    for role, qualifiers in _QUALIFIERS.items():
        rest = "".join(w for w in re.split(r"\b", plain) if w not in qualifiers and w not in ("of", "for"))
        said = _phrase_heading(rest, kind)
        if said.role == role and not (per_lot and (said.pieces or role == "machine")):
            pieces = WHOLE_LOT if per_lot and role in TIME_ROLES else said.pieces
            return said._replace(rank=said.rank + QUALIFIED_RANK, pieces=pieces)
    said = _phrase_heading(plain, kind)
    is_name = said.role in ("job", "step") and not per_lot
    return said._replace(rank=said.rank + QUALIFIED_RANK) if is_name else Heading()


def _phrase_heading(text: str, kind: str) -> Heading:
    known, text = _KNOWN[kind], _YES_OR_NO_HINT.sub("", text)
    if len(text) > 80 or (kind in (OPERATIONS, ROUTINGS, ORDERS) and " ".join(words_of(text)) in _VAGUE):
        return Heading()
    if found := known.get(" ".join(words_of(text))):
        return Heading(found[0], 2 * found[1])
    if "%" in text and (said := _phrase_heading(text.replace("%", " ").replace("( )", ""), kind)).role == "spread":
        return said
    plain = _spaced(text)
    if "rate" in ROLES[kind] and (rate := _PER_HOUR.search(plain)) and rate[1] in UNITS:
        return Heading("rate", 0, UNITS[rate[1]])
    per_piece = _PER_PIECE.search(plain)
    pieces = int(re.sub(r"\D", "", per_piece[1] or "1")) if per_piece else 0
    plain = (
        re.sub(r"h+:mm(:ss)?", " h ", _PER_PIECE.sub(" ", plain)).replace("mm:ss", "min").replace("working time", "")
    )
    plain = WORKING_DAYS.sub(" days ", plain)
    plain = re.sub(r"^(\d+)(?:st|nd|rd|th|a|o)\b(.*)", r"\2 \1", plain)
    words = words_of(plain)
    # "M1" is a machine and "Sec" a sequence, though M and sec are also units.
    units = [w for k, w in enumerate(words) if w in UNITS and (k or w not in ("m", "sec", "s", "d", "w"))]
    unit = UNITS[units[-1]] if units else ""
    core = _core(word for word in words if word not in units) or ("time" if units else "")
    number = None
    if core.isdecimal() and units:
        core = f"time {core}"
    if numbered := _NUMBERED.fullmatch(core):
        core, number = numbered[2] or numbered[3], int(numbered[1] or numbered[4])
    bare = " ".join(word for word in core.split() if word not in ("time", "tiempo", "t"))
    role, rank = known.get(core, ("", 0))
    if not role and known.get(bare, ("",))[0] in (*TIME_ROLES, *MOMENT_ROLES, *EDGE_ROLES):
        role, rank = known[bare]
    if not role and "(" in text.strip()[1:]:
        outer = _phrase_heading(text[: text.rindex("(")], kind)
        is_other = outer.role in (*TIME_ROLES, "rate") or (outer.role in AMOUNT_ROLES and "%" in words)
        return Heading() if is_other else outer
    if units and role in ("machine", "step") and kind in (OPERATIONS, ROUTINGS):
        role, rank = "duration", 2
    if per_piece and role in ("duration", "run time", "cycle"):
        role, rank = "run time", 0
    elif per_piece:
        return Heading()
    if role not in (*TIME_ROLES, *MOMENT_ROLES, *EDGE_ROLES) and units:
        return Heading()
    if role in ("job", "machine", "part") and {"date", "fecha"} & set(words):
        return Heading()
    if role == "step" and {"name", "nombre"} & set(words):
        role, rank = "description", 1
    elif role == "machine" and kind == MACHINES and core.endswith("s") and len(words) > 1:
        role, rank = "count", 1
    # Of "Machine no" and "Machine name", the number is the surer key.
    return Heading(role, 2 * rank + bool({"name", "nombre"} & set(words)), unit, number, pieces)


def headings_in(row: Iterable[Cell], kind: str = OPERATIONS) -> int:
    """How many different roles the cells of a row name."""
    return len({heading_of(cell, kind).role for cell in row if cell and isinstance(cell, str)} - {""})


def is_overtime_sheet(name: str) -> bool:
    return bool(_OVERTIME_SHEET.fullmatch(" ".join(word for word in words_of(name) if not word.isdecimal())))


def sheet_kind(name: str) -> str:
    return SHEET_KINDS.get(" ".join(w for w in words_of(name) if w not in ("de", "del") and not w.isdecimal()), "")
