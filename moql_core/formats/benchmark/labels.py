"""What the words around a benchmark's numbers say: the size of the shop, and what the next lines hold."""

from __future__ import annotations

import re

TIMES, MACHINES, RELEASE, DUE, OTHER = "times", "machines", "release", "due", "other"

_MAX_LABEL = 80
_FILLER = re.compile(
    r"\b(?:of|the|for|each|per|by|in|de|del|la|las|los|por|jobs?|operations?|tasks?|matrix|table|section|data"
    r"|(?:per|by|each|on) machines?)\b"
)
_LABELS = {
    RELEASE: r"(?:(?:fechas?|tiempos?) )?(?:releases?|ready|arrivals?|llegadas?|liberaci[oó]n)(?: ?(?:times?|dates?))?",
    DUE: r"(?:fechas? )?(?:due|deadlines?|entregas?)(?: ?(?:times?|dates?))?",
    TIMES: r"(?:proc(?:ess(?:ing)?)? ?)?(?:times?|durations?)|tiempos?(?: proceso)?|duraci[oó]n(?:es)?",
    MACHINES: r"(?:machines?|m[aá]quinas?)(?: ?(?:orders?|sequences?|routes?|routings?|numbers?|ids?|assignments?))?"
    r"|(?:orden|secuencias?) m[aá]quinas|routes?|routings?|rutas?",
    OTHER: r"(?:\w+ ){0,3}(?:solution|soluci[oó]n|schedule|optimum|makespan|bounds?|weights?|pesos?|priorit(?:y|ies)"
    r"|set ?ups?|changeovers?|transport|start(?:ing)?|precedences?)(?: \w+)?",
}
_LABEL = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _LABELS.items()))
_COUNTS = [
    re.compile(
        rf"(?:(?<![a-z])(?:n|nb|num)?(?:{word})[\"']?\s*+[:=]?|\b{letter}\s*+=)\s*+([0-9]{{1,7}})\b(?!\s*+(?:{other}))"
        rf"|\b([0-9]{{1,7}})\s++(?:{word})\b(?!\s*+[:=]\s*+[0-9])",
        re.IGNORECASE,
    )
    for word, letter, other in (
        ("jobs|trabajos", "n", r"m[aá](?:chines|quinas)\b(?!\s*+[:=]?\s*+[0-9])"),
        ("machines|m[aá]quinas", "m", r"(?:jobs|trabajos)\b(?!\s*+[:=]?\s*+[0-9])"),
    )
]


def label_of(text: str) -> str:
    """What a line such as "Processing times:" or "# due dates" announces, or "" for any other."""
    if len(text) > _MAX_LABEL or any(map(str.isdigit, text)):
        return ""
    plain = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=\w)\s*\(.*\)", "", text.lower())))
    match = _LABEL.fullmatch(" ".join(_FILLER.sub("", plain).split()))
    return match.lastgroup or "" if match else ""


def stated_size(prose: str) -> tuple[str, str] | None:
    """The number of jobs and of machines, as in "jobs: 4", "m = 3" or "4 jobs on 3 machines"."""
    jobs, machines = (
        [match[1] or match[2] for line in prose.split("\n") for match in count.finditer(line)] for count in _COUNTS
    )
    return (jobs[-1], machines[-1]) if jobs and machines else None
