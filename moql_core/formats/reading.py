"""Reads a shop from any file that MOQL knows. The content decides how; the file's name only names the shop."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields, replace
from itertools import compress
from pathlib import Path, PureWindowsPath
from typing import Any
from warnings import warn

import numpy as np

from ..model.errors import Fault, InputError
from ..model.numbers import plain_number
from ..model.shop.editing import with_spread
from ..model.shop.instance import Instance
from .archives import files_in, is_archive
from .arrays import shop_from_arrays
from .benchmark import bundled
from .benchmark.blocks import Block, find_blocks, words
from .benchmark.graph import GRAPH
from .benchmark.instance import is_instance, not_read, read_block, split_block
from .benchmark.layouts import LAYOUTS
from .benchmark.other_kinds import refuse_generator
from .decoding import check_size, decode, file_bytes, source_bytes
from .runfile.run_file import load_run, looks_like_run_file
from .tables import TableOptions, TableReport, looks_like_table, read_tables
from .tables.files.frames import frame_grids
from .tables.local_zone import with_local_zone
from .tables.reader import understand, with_notices
from .tables.report import listed

FORMATS = (*LAYOUTS, GRAPH, "table")
MAX_INSTANCES = 2_000
# Naming an unnamed instance after a bundled one means reading it, which is only worth it in a small file.
_MAX_TEXT_TO_NAME = 500_000
_MAX_FILES_TO_TRY = 10
_MAX_WARNINGS = 10


@dataclass(frozen=True)
class ReadOptions:
    """`instance` picks one of several in a file, by name or by position from 1. `format` is one of FORMATS."""

    instance: str | None = None
    format: str | None = None
    tables: TableOptions = field(default_factory=TableOptions)

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InputError(f"it must be one of {', '.join(FORMATS)}, not {self.format!r}", "format")

    def answered(self, option: str, choice: str) -> ReadOptions:
        """These options with the answer to a Fault's question."""
        if option == "instance":
            return replace(self, instance=choice)
        if option == "format":
            return replace(self, format=choice)
        return replace(self, tables=self.tables.answered(option, choice))


@dataclass(frozen=True)
class Reading:
    """`instances` lists the names to choose from, if the file holds more than one.

    `warnings` say what may have made it another shop than was meant. They are to be shown in plain sight.
    """

    instance: Instance
    notices: tuple[str, ...] = ()
    tables: TableReport | None = None
    instances: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read(source: Any, *, instance: str | int | None = None, format: str | None = None, **options: Any) -> Instance:
    """A shop, from a path, a bundled name such as "la01", an open file, a DataFrame, or (machines, durations).

    A dict of DataFrames is a workbook's sheets. `instance` picks one of several shops in a file, and `format` settles
    a layout that is in doubt. The other `options` answer questions about a table; an InputError names the one.
    `spread`, as "40%" or 0.4, says how much the times of any shop vary.
    What had to be assumed is told in one UserWarning, and kept in the shop's `notices`.
    """
    known = [option.name for option in fields(TableOptions) if option.name != "local_zone"]
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"there is no such option; there are instance, format, {', '.join(known)}", unknown[0])
    tables = TableOptions(**{name: plain_number(value) for name, value in options.items()})
    asked = ReadOptions(None if instance is None else str(instance), format, tables)
    shop = _shop_from(source, asked)
    is_bundled = (
        isinstance(source, str) and options.keys() <= {"spread"} and bundled.find(source) and not Path(source).is_file()
    )
    if shop.notices and not is_bundled:
        warn("\n- ".join([f"In reading {shop.name}:", *shop.notices]), stacklevel=3)  # Past the API's wrapper.
    return shop


def _shop_from(source: Any, asked: ReadOptions) -> Instance:
    if isinstance(source, str | os.PathLike):
        return read_source(source, asked).instance
    if grids := frame_grids(source):
        outcome = understand(grids, "shop", with_local_zone(asked.tables))
        if outcome.instance is None:
            raise InputError(outcome.faults)
        return _recognised(Reading(outcome.instance)).instance
    if hasattr(source, "read"):
        data, name, encoding = source_bytes(source)
        return read_bytes(data, name, _local(asked.answered("encoding", encoding) if encoding else asked)).instance
    if not (isinstance(source, tuple | list | np.ndarray) and np.iterable(source) and len(source) == 2):
        wanted = "a path, a bundled name, an open file, a DataFrame, or (machines, durations) as two arrays"
        raise InputError(f"it must be {wanted}, not {type(source).__name__}", "source")
    if replace(asked, tables=replace(asked.tables, spread=None)) != ReadOptions():
        raise InputError("arrays take no option but spread; for units and dates, give a DataFrame", "source")
    return with_spread(shop_from_arrays(*source), asked.tables.shop_spread)


def read_source(source: str | os.PathLike[str], options: ReadOptions | None = None) -> Reading:
    """For the command and the library only: pages must never pass on a path."""
    path = Path(source)
    if isinstance(source, str) and not os.path.isfile(source):  # noqa: PTH113 - never raises on a strange name
        if entry := bundled.find(source):
            data = file_bytes(bundled.path_of(entry.name))
            return _read(data, entry.name, options or ReadOptions())
        if not os.path.exists(source):  # noqa: PTH110
            raise InputError(f"there is no such file or bundled instance{bundled.suggestion(source)}", source[:200])
    return read_bytes(file_bytes(path), path.name, _local(options or ReadOptions()))


def _local(options: ReadOptions) -> ReadOptions:
    return replace(options, tables=with_local_zone(options.tables))


def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    """`name` is the file's. A shop that equals a bundled benchmark takes that one's name, unless it adds due dates."""
    return _recognised(_read(data, PureWindowsPath(name).stem or "shop", options or ReadOptions()))


def _recognised(reading: Reading) -> Reading:
    if not (entry := bundled.recognise(reading.instance)):
        return reading
    if any(job.due is not None for job in reading.instance.jobs):
        notice = f"Its routes are those of {entry.name}, so the best known makespan and flow time apply."
        return replace(reading, notices=(*reading.notices, notice))
    notice = f"Recognised as {entry.name}, so its best known values apply."
    return replace(reading, instance=replace(reading.instance, name=entry.name), notices=(*reading.notices, notice))


def _read(data: bytes, name: str, options: ReadOptions) -> Reading:
    check_size(len(data))
    if not data.strip():
        raise InputError("the file is empty")
    if looks_like_run_file(data):
        shop = with_spread(load_run(data).run.instance, options.tables.shop_spread)
        return Reading(shop, (*shop.notices, *_unused(options, "a run file, which holds its shop whole")))
    if is_archive(data):
        return _read_archive(data, name, options)
    encoding = options.tables.encoding
    try:
        if options.format == "table" or (not options.format and looks_like_table(data, encoding)):
            instance, report = read_tables(data, name, options.tables)
            unused = ("A table holds one shop, so the choice of instance was not used.",) if options.instance else ()
            return Reading(instance, (*report.notices, *unused), report, warnings=report.warnings)
        text, notices, warnings, _ = decode(data, encoding)
        reading = _read_text(text, name, options)
    except InputError:
        refuse_generator(data)
        raise
    notices += (*reading.notices, *_unused(options, "a benchmark text file"))
    reading = replace(reading, instance=with_spread(reading.instance, options.tables.shop_spread))
    return _told(reading, notices, (*warnings, *reading.warnings))


def _told(reading: Reading, notices: tuple[str, ...], warnings: tuple[str, ...]) -> Reading:
    shop = with_notices(reading.instance, notices, warnings)
    return replace(reading, instance=shop, notices=notices, warnings=warnings)


def _read_archive(data: bytes, name: str, options: ReadOptions) -> Reading:
    """The archive's one shop. Among several files that could be shops, `instance` picks."""
    files = {path: content for path, content in files_in(data).items() if not is_archive(content)}
    if not files:
        raise InputError("the archive holds only other archives; unpack it first")
    paths = list(files)
    if 1 < len(paths) <= _MAX_FILES_TO_TRY:
        paths = [path for path in paths if _could_be_shop(files[path], options)] or paths
    path = paths[0]
    if len(paths) > 1:
        path, options = paths[_chosen(paths, options.instance)], replace(options, instance=None)
    try:
        reading = _read(files[path], PureWindowsPath(path or name).stem, options)
    except InputError as error:
        if len(paths) > 1 and error.faults[0].option == "instance":
            raise InputError("it holds several instances itself; unpack it first", path) from None
        raise InputError(replace(f, place=", ".join(filter(None, (path, f.place)))) for f in error.faults) from None
    if len(paths) > 1:
        return replace(reading, instances=tuple(paths))
    if others := [other for other in files if other != path]:
        return _told(reading, reading.notices, (*reading.warnings, f"Files in the archive not read: {listed(others)}."))
    return reading


def _could_be_shop(data: bytes, options: ReadOptions) -> bool:
    try:
        _read(data, "", replace(options, instance=None))
    except InputError as error:
        return any(fault.place or fault.option for fault in error.faults)
    return True


def _unused(options: ReadOptions, kind: str) -> tuple[str, ...]:
    given = replace(options.tables, encoding=None, local_zone=None, spread=None) != TableOptions()
    return (f"The options for spreadsheets were not used: this is {kind}.",) if given else ()


def _read_text(text: str, name: str, options: ReadOptions) -> Reading:
    if not text.strip():
        raise InputError("the file is empty")
    layout = options.format or ""
    blocks, stray = find_blocks(text)
    if not blocks:
        raise InputError(
            "no shop was found: expected a line with the number of jobs and of machines, or a table with headings "
            "such as job, machine and duration"
        )
    _check_count(blocks)
    warnings = [not_read(row.line, row.line) for row in stray if len(words(row.text[:200])) > 1]
    if len(blocks) > 1 and any(meant := [is_instance(block, layout) for block in blocks]):
        warnings += [
            not_read(b.rows[0].line, b.rows[-1].line) for b, kept in zip(blocks, meant, strict=True) if not kept
        ]
        blocks = list(compress(blocks, meant))
    if len(blocks) == 1:
        blocks = split_block(blocks[0], layout)
        _check_count(blocks)
    names = _names(blocks, layout, look_inside=len(text) <= _MAX_TEXT_TO_NAME)
    index = _chosen(names, options.instance)
    title = blocks[index].name or (name if len(blocks) == 1 else f"{name} {names[index]}")
    found = read_block(blocks[index], title, layout)
    notices = found.notices
    if lone := [row.line for row in stray if len(words(row.text[:200])) == 1]:
        lines = ", ".join(map(str, lone[:10]))
        notices += (f"Numbers outside any instance were skipped, on line{'s' * (len(lone) > 1)} {lines}.",)
    instances = tuple(names) if len(names) > 1 else ()
    return Reading(found.instance, notices, instances=instances, warnings=(*found.warnings, *warnings[:_MAX_WARNINGS]))


def _check_count(blocks: list[Block]) -> None:
    if len(blocks) > MAX_INSTANCES:
        raise InputError(f"{len(blocks):,} blocks of numbers are past the limit of {MAX_INSTANCES:,} instances a file")


def _names(blocks: list[Block], layout: str, look_inside: bool) -> list[str]:
    """The file's own name for each instance, else the bundled one that it equals, else its position."""
    names: dict[str, None] = {}
    faults: list[Fault] = []
    for position, block in enumerate(blocks, 1):
        name = block.name
        if not name and look_inside and len(blocks) > 1:
            try:
                entry = bundled.recognise(read_block(block, "", layout).instance)
                name = entry.name if entry else ""
            except InputError as error:
                faults += [fault for fault in error.faults[:1] if not fault.option]
        name = name or str(position)
        names[f"{name} ({position})" if name in names else name] = None
    if len(faults) == len(blocks):
        raise InputError(faults[:2])
    return list(names)


def _chosen(names: list[str], wanted: str | None) -> int:
    if wanted is None and len(names) == 1:
        return 0
    asked = (wanted or "").strip().lower()
    for candidates in ([name.lower() for name in names], [str(position + 1) for position in range(len(names))]):
        if asked in candidates:
            return candidates.index(asked)
    shown = ", ".join(names) if len(names) <= 12 else f"{', '.join(names[:6])} … {', '.join(names[-3:])}"
    problem = (
        f"the file holds {len(names)} instances" if wanted is None else f"the file has no instance {wanted[:60]!r}"
    )
    raise InputError([Fault(f"{problem}; choose from {shown}", option="instance", choices=tuple(names))])
