"""Small tables for tests, and plain views of the shops read from them."""

import io

import openpyxl
import pytest

from moql_core.formats.tables import TableOptions, read_tables
from moql_core.formats.tables.files.delimited import split_rows
from moql_core.formats.tables.files.grid import Grid
from moql_core.formats.tables.reader import understand
from moql_core.model.errors import InputError


def grids(**sheets):
    """Each sheet as lines with semicolons."""
    return [Grid(name, split_rows(text, ";")) for name, text in sheets.items()]


def reading(source, **options):
    """The shop and its report, from text, a file's bytes or `grids`."""
    if not isinstance(source, list):
        return read_tables(source.encode() if isinstance(source, str) else source, "shop", TableOptions(**options))
    outcome = understand(source, "shop", TableOptions(**options))
    if outcome.faults:
        raise InputError(outcome.faults)
    return outcome.instance, outcome.report


def shop(source, **options):
    return reading(source, **options)[0]


def notices(source, **options):
    return "\n".join(reading(source, **options)[1].notices)


def faults(source, **options):
    with pytest.raises(InputError) as refusal:
        reading(source, **options)
    return refusal.value.faults


def question(source, **options):
    (fault,) = faults(source, **options)
    assert fault.option
    return fault


def answered(source, *wanted):
    """The shop, once each question has been given the first of the `wanted` answers that it offers."""
    options, left = TableOptions(), list(wanted)
    while True:
        try:
            read = shop(source, **vars(options))
        except InputError as error:
            fault = error.faults[0]
            choice = next((each for each in left if each in fault.choices), None)
            assert choice, fault
            options = options.answered(fault.option, choice)
            left.remove(choice)
        else:
            assert not left, f"not asked: {left}"
            return read


def routes(source, **options):
    """As {"A": "Saw 1.5, Lathe 2|Mill 3"}, in the shop's unit."""
    read = shop(source, **options)

    def step(operation):
        return "|".join(f"{read.machines[m].name} {read.in_units(ticks):g}" for m, ticks in operation.durations.items())

    return {job.name: ", ".join(map(step, job.operations)) for job in read.jobs}


def waits(source, **options):
    """Each step that has predecessors, as {"B/1": "A/2 C/1"}, by positions from 1."""
    read = shop(source, **options)
    names = [f"{read.jobs[job].name}/{step + 1}" for job, step in read.steps]
    return {names[k]: " ".join(sorted(names[b] for b in own)) for k, own in enumerate(read.predecessors) if own}


def workbook(adjust=None, **sheets):
    """Written by another library than the product's. `adjust` gets the first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(book.worksheets[0])
    book.save(file := io.BytesIO())
    return file.getvalue()


def warnings(source, **options):
    return "\n".join(reading(source, **options)[1].warnings)
