"""Finds the blocks of numbers in a text file: one per instance, between prose, comments and rules."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..model.errors import InputError

MAX_LINES = 500_000

NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,2})?")
_NUMBERS = re.compile(rf"(?:[\s,]*+{NUMBER.pattern}(?![^\s,]))++[\s,]*+")
_PUNCTUATION = str.maketrans(dict.fromkeys(";|()[]{}\"'\u200b", " ") | {"\u2212": "-"})
_COMMENT = re.compile(r"#|//|^\s*%")
_NAME = re.compile(r"[\W_]*+instance\b[\s:=]*+([\w.-]{1,60}+)[\W_]*+", re.IGNORECASE)
_RULE = re.compile(r"\s*+[-+=*_]{3}")
_HEADING = re.compile(r"\W*+(?:processing\s++)?(times|machines)\W*+", re.IGNORECASE)
_WORDS_JUDGED = 50


class Row(NamedTuple):
    """A line of a block, with any punctuation but commas turned into spaces."""

    line: int
    text: str


@dataclass
class Block:
    """A line with the size, then the jobs. `headings` are Taillard's `times` and `machines`, in the file's order."""

    rows: list[Row]
    name: str = ""
    headings: list[str] = field(default_factory=list)

    @property
    def lacks_rows(self) -> bool:
        first = words(self.rows[0].text[:100])
        return bool(first) and first[0].isascii() and first[0].isdigit() and len(self.rows) <= int(first[0])


def words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def find_blocks(text: str) -> tuple[list[Block], list[int]]:
    """The blocks, and the lines of numbers that belong to none (a year or an optimum among the prose)."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the limit of {MAX_LINES:,} lines")
    blocks: list[Block] = []
    block, name = None, ""
    for number, line in enumerate(text.split("\n"), 1):
        content = _COMMENT.split(line, maxsplit=1)[0].translate(_PUNCTUATION)
        if _NUMBERS.fullmatch(content):
            if block is None:
                block, name = Block([], name), ""
                blocks.append(block)
            block.rows.append(Row(number, content))
        elif named := _NAME.fullmatch(line):
            name, block = named[1], block if block and block.lacks_rows and len(block.rows) == 1 else None
        elif block and (heading := _HEADING.fullmatch(content)):
            block.headings.append(heading[1].lower())
        elif block and content.strip(", \t\f\v\xa0") and not _continues(block, Row(number, content)):
            block = None
    for block in blocks:
        _join_size_lines(block)
    whole = [block for block in blocks if len(block.rows) > 1 or block.name]
    if not whole:
        return blocks[:1], []
    return whole, [block.rows[0].line for block in blocks if len(block.rows) == 1 and not block.name]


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
