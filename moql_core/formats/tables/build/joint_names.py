"""Names that may stand for two machines at once, as "Press+Crane" and "Press and Crane" do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Mapping

from ..files.grid import name_key
from ..layout.rows import Row
from ..report import quoted
from ..values.machine_names import counted_name, escaped, pool_key
from .cells import CellReader
from .machines import SEPARATE

_ARROW = re.compile("->|=>|→| > ")
_JOINT = re.compile(r"[+&]| \(?(?:(?:and|with|y|e|con) |w/)", re.IGNORECASE)


class JointNames:
    """`parts` has each such name's machine and what it needs. `asked` are the names that are in doubt.

    `written` has each name with its first row. `known` has the keys of those and of the `listed` names.
    """

    def __init__(
        self, written: Mapping[str, Row], known: dict[str, str], listed: Container[str], cells: CellReader
    ) -> None:
        self.parts: dict[str, tuple[str, list[str]]] = {}
        self.asked: list[str] = []
        answers = {name_key(str(name)): str(meant) for name, meant in cells.options.machines.items()}
        pieces = {name: _pieces(name) for name in written if name_key(name) not in listed}
        shared = Counter(name_key(piece) for name, own in pieces.items() if len(name.split()) < 6 for piece in set(own))
        machines = set(map(name_key, written))
        for name, own in pieces.items():
            answer = answers.get(name_key(name))
            machine, *others = (part.strip() for part in (answer or name).split("+"))
            is_machine = name_key(machine) in known or pool_key(machine) in listed
            is_known = is_machine and all(counted_name(other, known) for other in others)
            if machine and others and all(others) and (is_known or answer):
                self.parts[name] = machine, others
                cells.findings.notice("Done on the first, while the others are held too", quoted(name))
            elif answer is None and _ARROW.search(name):
                self._ask(name, written[name], "could be a route, which needs a row for each step", [], cells)
            elif answer is None and len(own) > 1 and any(name_key(p) in known or shared[name_key(p)] > 1 for p in own):
                own.sort(key=lambda piece: name_key(piece) not in machines)
                meanings = ["+".join(own), "|".join(map(escaped, own))]
                self._ask(
                    name, written[name], "could take several machines at once, or any one of them", meanings, cells
                )

    def _ask(self, name: str, row: Row, doubt: str, meanings: list[str], cells: CellReader) -> None:
        self.asked.append(name)
        choices = [f"{name}={meaning}" for meaning in (*meanings, SEPARATE)]
        cells.findings.ask(f"{quoted(name)} {doubt}.", row.place("machine"), "machines", choices)


def _pieces(name: str) -> list[str]:
    pieces = (piece if "(" in piece else piece.rstrip(")") for piece in _JOINT.split(name))
    return [piece.strip() for piece in pieces if piece.strip()]
