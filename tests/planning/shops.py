"""Saved shops for the tests of planning. The calendar starts on Friday 5 March 2027, and has weekdays from 8 to 16."""

from moql_core.formats.benchmark import bundled
from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.export.writer import workbook_bytes
from moql_core.planning.history.changes import Report
from moql_core.planning.history.shop import EditedShop, SavedShop
from moql_core.planning.history.stored import dump_shop, load_shop
from moql_core.planning.history.ticking import with_progress
from moql_core.planning.history.workbook import as_it_stands
from moql_core.planning.record import PlanEntry, PublishedPlan, Record
from tests.support import tables

HOUR = 3_600
CALENDAR = {"Plan": "start\n2027-03-05 08:00", "Shifts": "days;from;to\nMon-Fri;08:00;16:00"}


def workbook(**sheets):
    """Each sheet as lines with semicolons."""
    return tables.workbook(**{name: [line.split(";") for line in text.splitlines()] for name, text in sheets.items()})


def opened(data=None, name="shop.xlsx", **sheets):
    return EditedShop.of_file(data or workbook(**sheets), name, TableOptions())


def sample(name):
    return opened(bundled.path_of(name).read_bytes(), name)


def shop_of(edited):
    """As it is after a restart."""
    return load_shop(dump_shop(edited), edited.draft.name).standing.checked()


def record_of(edited, plan):
    return Record(SavedShop.new(edited), PublishedPlan(PlanEntry("id", 1, 0, ""), plan))


def moved_on(edited, plan, now, as_planned=True, **ticks):
    """A tick is named as A10, and is the time left."""
    standing, reports = edited.standing, []
    for index in range(len(standing.whole.operations)):
        ref, operation = standing.steps.ref(index), standing.whole.operations[index]
        if (name := str(ref).replace(", step ", "")) in ticks:
            reports.append(Report(ref, standing.whole.machines[operation.modes[0].machine].name, ticks[name]))
    assert len(reports) == len(ticks)
    return with_progress(edited, record_of(edited, plan).matching, now, reports, as_planned)[0]


def work(shop):
    """As {"A": "Saw 1.5, Lathe 2|Mill 3"}, with a star for work in progress."""

    def step(operation):
        times = (f"{shop.machines[m].name} {shop.in_units(ticks):g}" for m, ticks in operation.durations.items())
        return "|".join(times) + "*" * operation.in_progress

    return {job.name: ", ".join(map(step, job.operations)) for job in shop.jobs}


def downloaded(edited):
    """The workbook as it stands, opened again, and whether it has the shop's own layout."""
    grids, has_own_layout = as_it_stands(edited)
    return opened(workbook_bytes(grids)), has_own_layout
