"""Machine names as people type them: several in one cell, and one mistyped for another."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from difflib import get_close_matches
from functools import lru_cache

from ..files.grid import folded, name_key

CHOICE_SEPARATOR = re.compile(r"((?:[,;/]| or | o )+)", re.IGNORECASE)
LIST_SEPARATOR = re.compile(r"((?:[,;/+&]| (?:and|or|y|e|o) )+)", re.IGNORECASE)
AND_SEPARATOR = re.compile(r"((?:[,;+&]| (?:and|y|e) )+)", re.IGNORECASE)
OR_SEPARATOR = re.compile(r"[|/]| (?:or|o|u) ", re.IGNORECASE)
MAX_COMPARED = 200
_COUNTED = (
    re.compile(r"(?P<units>\d{1,9})(?: ?[x×*] | ?[×*]|x| )(?P<name>.+)", re.IGNORECASE),
    re.compile(r"(?P<name>.+?)(?: x ?| ?[×*:=(\[] ?x?)(?P<units>\d{1,9})[)\]]?", re.IGNORECASE),
)
_NUMBER_SIGN = re.compile(r" (?:no|n°?|nr|num|numero)\.? ?(?=\d)")
_BAR = re.compile(r"(?<!\\)\|")
_ROMAN = {numeral: str(k) for k, numeral in enumerate(("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"), 1)}
_LONGEST_NAME = 60
_MAX_SEPARATORS_IN_NAME = 4
_SHORTEST_MISTYPED = 3
# How alike two names must be, by difflib's measure. Milling and Drilling have 0.8.
_MISTYPED, _WORTH_SUGGESTING = 0.85, 0.6


@lru_cache(maxsize=4096)
def names_in(text: str) -> tuple[str, ...]:
    """The names in a cell such as "Lathe 1|Lathe 2"."""
    return tuple(name for part in _BAR.split(text) if (name := part.strip().replace("\\|", "|")))


def escaped(name: str) -> str:
    """The name as `names_in` reads it back."""
    return name.replace("|", "\\|")


def listed_names(text: str, separator: re.Pattern[str], is_known: Callable[[str], bool]) -> list[str]:
    """The names in a list such as "Saw, Cut & Bend" or "Lathe 1, 2". A known name stays whole, whatever it holds."""
    pieces = separator.split(text)  # Names and separators, in turn.
    names: list[str] = []
    first = 0
    while first < len(pieces):
        ends = range(first + 1, min(len(pieces), first + 1 + 2 * _MAX_SEPARATORS_IN_NAME) + 1, 2)
        end = next((end for end in reversed(ends) if is_known("".join(pieces[first:end]).strip())), first + 1)
        name = "".join(pieces[first:end]).strip()
        if names and name.isdecimal() and not is_known(name) and names[-1][-1].isdecimal():
            name = names[-1].rstrip("0123456789") + name
        names += [name] if name else []
        first = end + 1
    return names


def pool_key(name: str) -> str:
    """The key of Lathe for "Lathe 2"; empty for a name that ends in no number."""
    found = re.fullmatch(r"(.*\S) #?\d{1,9}", name)
    return name_key(found[1]) if found else ""


def counted_name(text: str, known: Container[str]) -> tuple[str, int] | None:
    """The known key and the number in "Fitter", "2 Fitters" or "Fitter x2"."""
    counted = [(found["name"], int(found["units"])) for form in _COUNTED if (found := form.fullmatch(text[:200]))]
    for name, units in ((text, 1), *counted):
        key = name_key(name)
        for form in (key, key.removesuffix("s"), key.removesuffix("es"), key + "s", key + "es"):
            if form in known:
                return form, units
    return None


def _stem_and_marks(name: str) -> tuple[str, tuple[str, ...]]:
    """Marks tell like machines apart: the 2 of "Lathe 02", the B of "Mill B", the II of "Oven II"."""
    words = re.findall(r"\d+|[^\W\d_]+", folded(name[:_LONGEST_NAME]))
    words = words[:1] + [_ROMAN.get(word, word) for word in words[1:]]
    is_mark = [word.isdecimal() or (len(word) == 1 and len(words) > 1) for word in words]
    stem = "".join(word for word, marks in zip(words, is_mark, strict=True) if not marks)
    return stem, tuple(word.lstrip("0") for word, marks in zip(words, is_mark, strict=True) if marks)


def spelling_key(name: str) -> str:
    """Equal for CNC-1, CNC 1 and CNC-01."""
    runs = re.findall(r"\d+|[^\d\s_.#/–-]+", _NUMBER_SIGN.sub(" ", folded(name)))
    marked = (
        f"<{run.lstrip('0')}>" if run.isdecimal() else run for run in runs[:1] + [_ROMAN.get(r, r) for r in runs[1:]]
    )
    return "".join(marked) or name


def _forms(stem: str) -> set[str]:
    """Two stems share a form if a letter is added, lost or changed, or if their letters only differ in order."""
    if len(stem) < _SHORTEST_MISTYPED:
        return {stem}
    return {stem, "=" + "".join(sorted(stem)), *(stem[:k] + stem[k + 1 :] for k in range(len(stem)))}


def _begins(stem: str, other: str) -> bool:
    return len(stem) >= _SHORTEST_MISTYPED and other.startswith(stem)


def _look_alike(name: str) -> str:
    """Equal for names that differ in punctuation, or in the letters that are typed for 0 and 1."""
    return re.sub(r"[\W_]", "", name_key(name)).translate(str.maketrans("ol", "01"))


class NameFinder:
    """Finds, among some names, those that another may have been meant for."""

    def __init__(self, names: Iterable[str]) -> None:
        self._parts = {name: _stem_and_marks(name) for name in names}
        self._searches = 0
        self._by_look = {_look_alike(name): name for name in self._parts}
        self._by_form: dict[str, dict[tuple[str, ...], list[str]]] = defaultdict(lambda: defaultdict(list))
        for name, (stem, marks) in self._parts.items():
            for form in _forms(stem):
                self._by_form[form][marks].append(name)

    def mistyped(self, name: str) -> list[str]:
        """The names that this one may be a slip for. Lathe 3 is none for Lathe 2 or for Lathe, but Lathe is one."""
        stem, marks = _stem_and_marks(name)
        groups = [self._by_form[form] for form in sorted(_forms(stem)) if form in self._by_form]
        close = self._close(stem, _MISTYPED)
        found = [look] if (look := self._by_look.get(_look_alike(name), name)) != name else []
        if stem or marks:
            found += [other for group in groups for other in group.get(marks, ()) if other != name]
            found += [other for other in close if self._parts[other][1] == marks and other != name]
        if stem and not marks and not found:
            found = [other for group in groups for others in group.values() for other in others] + close
        return self._nearest_first(stem, found, name)

    def suggested(self, name: str) -> list[str]:
        """More freely, for a name that is known to be wrong. Another number is never suggested."""
        stem, marks = _stem_and_marks(name)
        near = self._close(stem, _WORTH_SUGGESTING)
        near += [other for other, (own, _) in self._parts.items() if _begins(own, stem) or _begins(stem, own)]
        fitting = [other for other in near if not marks or self._parts[other][1] in (marks, ())]
        return self.mistyped(name) or self._nearest_first(stem, fitting, name)

    def _close(self, stem: str, cutoff: float) -> list[str]:
        """This compares with every name, so large shops go by the forms alone."""
        self._searches += 1
        if len(self._parts) * self._searches > MAX_COMPARED**2 or not stem:
            return []
        stems = get_close_matches(stem, {own for own, _ in self._parts.values()}, cutoff=cutoff)
        return [name for close in stems for name, (own, _) in self._parts.items() if own == close]

    def _nearest_first(self, stem: str, found: list[str], name: str) -> list[str]:
        others = [other for other in dict.fromkeys(found) if other != name]
        return [other for other in others if self._parts[other][0] == stem] or others
