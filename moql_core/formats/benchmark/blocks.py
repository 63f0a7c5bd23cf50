"""Finds the blocks of numbers in a text file: one per instance, between prose, comments and rules."""

from __future__ import annotations

import re
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.errors import InputError
from .labels import DUE, MACHINES, OTHER, RELEASE, TIMES, label_of, stated_size

MAX_LINES = 500_000

NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,2})?")
_NUMBERS = re.compile(rf"(?:[\s,]*+{NUMBER.pattern}(?![^\s,]))++[\s,]*+")
_SPACES = ";:|()[]{}\"'\u200b\x7f" + "".join(map(chr, range(32)))
_PUNCTUATION = str.maketrans(dict.fromkeys(_SPACES, " ") | {"\u2212": "-"})
_CLOCK = re.compile(r"(?<=[0-9]):(?=[0-9])")
_COMMENT = re.compile(r"#|//|^\s*%")
_NAME = re.compile(r"[\W_]*+instance\b[\s:=]*+([\w.-]{1,60}+)[\W_]*+", re.IGNORECASE)
_JOB_NAME = re.compile(r"\s*+(?:j|job|trabajo)[\s_]*+[0-9]++[\s,:=;|]++(?=[(\[]*+[0-9])", re.IGNORECASE)
_LABEL_AND_NUMBERS = re.compile(r"([^0-9]{3,80}?)(-?[0-9].*)")
_RULE = re.compile(r"\s*+[-+=*_]{3}")
_WORDS_JUDGED = 50
_CAPTION_LINES = 12


class Row(NamedTuple):
    """A line of a block, with any punctuation but commas turned into spaces. `label` is the last one above it."""

    line: int
    text: str
    label: str = ""


@dataclass
class Block:
    """A line with the size, then the jobs. `caption` is the prose above, and `dates` the release and due sections."""

    rows: list[Row]
    name: str = ""
    caption: str = ""
    dates: dict[str, list[Row]] = field(default_factory=dict)

    @property
    def lacks_rows(self) -> bool:
        size = [int(word) for word in words(self.rows[0].text[:100])[:2] if word.isascii() and word.isdigit()]
        last = self.rows[-1]
        # A flow shop has a line for each machine.
        if last.label == TIMES and size[1:] == [len(self.rows) - 1] and len(words(last.text)) == size[0]:
            return False
        return bool(size) and len(self.rows) <= size[0]


def words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def find_blocks(text: str) -> tuple[list[Block], list[Row]]:
    """The blocks, and the lines of numbers that belong to none (a year or an optimum among the prose)."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the limit of {MAX_LINES:,} lines")
    finder = _BlockFinder()
    for number, line in enumerate(text.split("\n"), 1):
        finder.take(number, line)
    for block in finder.blocks:
        _join_size_lines(block)
        _take_back_jobs(block)
    whole = [block for block in finder.blocks if len(block.rows) > 1 or block.name]
    if not whole:
        return finder.blocks[:1], []
    return whole, [block.rows[0] for block in finder.blocks if len(block.rows) == 1 and not block.name]


class _BlockFinder:
    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._block: Block | None = None
        # Dates belong to the last instance, even if a solution or prose stands between.
        self._instance: Block | None = None
        self._name = self._label = ""
        self._prose: deque[str] = deque(maxlen=_CAPTION_LINES)

    def take(self, number: int, line: str) -> None:
        block, content = self._block, _content(line)
        if _NUMBERS.fullmatch(content):
            self._add(Row(number, content, self._label))
        elif named := _NAME.fullmatch(line):
            self._name, self._label = named[1], ""
            self._block = block if block and block.lacks_rows and len(block.rows) == 1 else None
            self._instance = self._block
        elif line.strip() and not self._takes_label(number, line):
            self._prose.append(line[:200])
            if self._label in (RELEASE, DUE):
                self._take_in_dates(Row(number, content, self._label))
            elif block and content.strip(", \xa0") and not _continues(block, Row(number, content, self._label)):
                self._block, self._label = None, ""

    def _take_in_dates(self, row: Row) -> None:
        """A mistyped line of dates stays with them, so as to be reported. Prose ends them."""
        found = words(row.text[:1000])
        if 2 * sum(bool(NUMBER.fullmatch(word)) for word in found) > len(found):
            self._add(row)
        elif found and self._block and self._label in self._block.dates:
            self._block, self._label = self._block if self._block.lacks_rows else None, ""

    def _takes_label(self, number: int, line: str) -> bool:
        """A label stands alone, also in a comment. Dates may follow theirs on the same line."""
        block, instance, label = self._block, self._instance, label_of(line)
        inline = _LABEL_AND_NUMBERS.fullmatch(line)
        if label in (TIMES, MACHINES):
            self._label = label
        elif label in (RELEASE, DUE) and instance:
            self._block, self._label = instance, label
        elif label == OTHER and instance and not (block is instance and block.lacks_rows):
            # What follows is a block of its own, which is reported if it is no instance.
            self._block, self._label = None, label
        elif (
            instance and inline and (label := label_of(inline[1])) in (RELEASE, DUE) and _are_dates(inline[2], instance)
        ):
            instance.dates.setdefault(label, []).append(Row(number, _content(inline[2]), label))
        else:
            return False
        if self._block and label == TIMES:
            self._block.caption += f"\n{line}"
        return True

    def _add(self, row: Row) -> None:
        if self._block is None:
            self._block = Block([], self._name, "\n".join(self._prose))
            self.blocks.append(self._block)
            self._instance = self._instance if row.label == OTHER else self._block
            self._name = ""
            self._prose.clear()
            size, found = stated_size(self._block.caption), words(row.text[:200])
            if size and tuple(found[:2]) != size and (len(found) > 3 or row.label):
                self._block.rows.append(Row(row.line, " ".join(size)))
            else:
                self._label = ""
        if row.label in (RELEASE, DUE):
            self._block.dates.setdefault(row.label, []).append(row)
        else:
            self._block.rows.append(row)


def _content(line: str) -> str:
    """Without its comment, its job's name and its punctuation. A colon within 1:30 is none, and stays."""
    text = _COMMENT.split(line, maxsplit=1)[0]
    if named := _JOB_NAME.match(text):
        text = text[named.end() :]
    return ":".join(part.translate(_PUNCTUATION) for part in _CLOCK.split(text))


def _continues(block: Block, row: Row) -> bool:
    """Whether a block goes on past a line with words. A mistyped job joins it, so as to be reported, not skipped."""
    found = words(row.text[:1000])[:_WORDS_JUDGED]
    numbers = sum(bool(NUMBER.fullmatch(word)) for word in found)
    if len(block.rows) == 1 and len(words(block.rows[0].text[:100])) == 1:
        return False
    if 2 * numbers > len(found) or (block.lacks_rows and numbers and len(block.rows) > 1):
        block.rows.append(row)
        return True
    return block.lacks_rows and not (_RULE.match(row.text) and len(block.rows) > 1)


def _join_size_lines(block: Block) -> None:
    """Some files give the number of jobs and of machines on a line each."""
    if len(block.rows) > 2 and all(len(words(row.text[:100])) == 1 for row in block.rows[:2]):
        jobs, machines = block.rows[:2]
        block.rows[:2] = [Row(jobs.line, f"{jobs.text} {machines.text}")]


def _are_dates(text: str, block: Block) -> bool:
    """Numbers, or else a word for each job, of which some are mistyped."""
    content = _content(text)
    return bool(_NUMBERS.fullmatch(content)) or words(block.rows[0].text[:100])[:1] == [str(len(words(content)))]


def _take_back_jobs(block: Block) -> None:
    """A remark such as "# due" among the jobs is no label: the lines below it are jobs, and not a date for each."""
    if not block.dates:
        return
    jobs = words(block.rows[0].text[:100])[:1]
    widths = {len(words(row.text)) for row in block.rows[1:]}
    for kind, rows in list(block.dates.items()):
        counts = [len(words(row.text)) for row in rows]
        is_one_for_each_job = jobs == [str(sum(counts))] or (set(counts) == {2} and jobs == [str(len(rows))])
        if not is_one_for_each_job and (block.lacks_rows or set(counts) == widths):
            block.rows = sorted([*block.rows, *block.dates.pop(kind)], key=lambda row: row.line)
