"""`python -m tests.samples.results` makes the stored PASA fronts and the best known flow times.

Each instance is saved as it finishes, and work already stored is skipped, so a command can be killed and run again.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import click

from moql_core.formats.benchmark import bundled
from moql_core.formats.benchmark.flow_record import FlowRecord, dump_record, load_record
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.formats.saving import save
from moql_core.methods.catalogue import DEFAULT_METHOD, METHODS
from moql_core.methods.solver import all_cores, solve
from moql_core.model.errors import InputError
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES
from moql_core.model.plan.schedule import Schedule

_FLOW_FIRST = "flow-time,makespan"  # The objective that is named first gets most of the work.
_NAMES = click.argument("names", nargs=-1)
_SEED = click.option("--seed", type=int, default=1, show_default=True)
_WORKERS = click.option("--workers", type=click.IntRange(1), default=all_cores, help="Instances at a time.")


@click.group()
def main() -> None:
    """Make the results stored in sample_instances/. NAMES are instances or families; the default is all."""


@main.command()
@_NAMES
@click.option("--cycles", type=int, required=True, help="PASA's budget on each instance.")
@_SEED
@_WORKERS
def fronts(names: tuple[str, ...], cycles: int, seed: int, workers: int) -> None:
    """Store PASA's front of each OR-Library instance, unless one of this seed and budget is stored."""

    def store(name: str) -> str:
        path = bundled.front_path(name)
        if path.is_file():
            settings = load_run(path.read_bytes()).run.settings
            if (settings.cycles, settings.seed) == (cycles, seed):
                return "already stored"
        run = solve(bundled.load(name), "pasa", cycles=cycles, seed=seed, workers=1)
        path.parent.mkdir(exist_ok=True)
        save(path, dump_run(replace(run, history=()), "Stored PASA front"))
        _offer(name, run.front, f"pasa, seed {seed}, {cycles} cycles")
        return f"{len(run.front)} points, from {run.front.points[0]} to {run.front.points[-1]}, in {run.seconds:.1f} s"

    _for_each([entry.name for entry in _chosen(names) if entry.in_or_library], store, workers)


@main.command("flow-times")
@_NAMES
@click.option("--cycles", type=int, help="The budget of a search on each instance. Without it, only import.")
@click.option("--method", type=click.Choice(list(METHODS)), default=DEFAULT_METHOD, show_default=True)
@_SEED
@_WORKERS
@click.option(
    "--import",
    "folder",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help='A folder of run files, and of NAME.json files that list {"starts": [...]}, job by job in route order.',
)
def flow_times(
    names: tuple[str, ...], cycles: int | None, method: str, seed: int, workers: int, folder: Path | None
) -> None:
    """Keep each instance's least flow time among the stored one, the stored PASA front, a folder and a new search."""
    imported: dict[str, list[Schedule]] = {}
    for name, schedule in _imported(folder) if folder else ():
        imported.setdefault(name, []).append(schedule)

    def improve(name: str) -> str:
        before = _record(name)
        if stored := bundled.stored_run(name):
            _offer(name, stored.front, f"pasa, seed {stored.settings.seed}, {stored.cycles} cycles")
        _offer(name, imported.get(name, []), "imported from another search")
        held, search = _record(name), f"{method}, seed {seed}, {cycles} cycles"
        if cycles and not (held and search in held.searches):
            start = [held.schedule] if held and METHODS[method].takes_start else None
            run = solve(
                bundled.load(name), method, cycles=cycles, seed=seed, workers=1, start=start, objectives=_FLOW_FIRST
            )
            best = run.front[0].judged_by(DEFAULT_OBJECTIVES)
            _offer(name, [best], search + ", from the best before" * bool(start), search)
        return " -> ".join(str(each.schedule.point[1]) if each else "none" for each in (before, _record(name)))

    _for_each([entry.name for entry in _chosen(names)], improve, workers)


def _chosen(names: tuple[str, ...]) -> list[bundled.Entry]:
    benchmarks = [entry for entry in bundled.entries() if entry.name not in bundled.SHOPS]
    if unknown := set(names) - {word for entry in benchmarks for word in (entry.name, entry.family)}:
        raise click.BadParameter(f"no instance or family is called {', '.join(sorted(unknown))}")
    return [entry for entry in benchmarks if not names or entry.name in names or entry.family in names]


def _for_each(names: list[str], work: Callable[[str], str], workers: int) -> None:
    with ThreadPoolExecutor(workers) as pool:
        for name, outcome in zip(names, pool.map(work, names), strict=True):
            click.echo(f"{name}: {outcome}")


def _record(name: str) -> FlowRecord | None:
    path = bundled.record_path(name)
    return load_record(path.read_bytes(), bundled.load(name)) if path.is_file() else None


def _offer(name: str, schedules: Iterable[Schedule], found_by: str, search: str = "") -> None:
    """Keep the better of the stored flow time and these, and note the search, if they come from one."""
    best = min(schedules, key=lambda schedule: schedule.point[::-1], default=None)
    if best is None:
        return
    record = held = _record(name)
    if record is None or best.point[1] < record.schedule.point[1]:
        record = FlowRecord(best, found_by, held.searches if held else ())
    if search:
        record = record._replace(searches=(*record.searches, search))
    if record is not held:
        bundled.record_path(name).parent.mkdir(exist_ok=True)
        save(bundled.record_path(name), dump_record(record))


def _imported(folder: Path) -> Iterator[tuple[str, Schedule]]:
    """Every schedule has passed the checker; whatever figures a file states are ignored."""
    for path in sorted(folder.iterdir()):
        try:
            if path.suffix == ".moql":
                run = load_run(path.read_bytes()).run
                if entry := bundled.recognise(run.instance):
                    yield from ((entry.name, schedule) for schedule in run.front)
            elif path.suffix == ".json" and (entry := bundled.find(path.stem)):
                for listed in json.loads(path.read_bytes()):
                    yield entry.name, Schedule.checked(bundled.load(entry.name), listed["starts"])
        except (InputError, ValueError, KeyError, TypeError) as error:
            raise click.ClickException(f"{path.name} was refused: {error}") from None


if __name__ == "__main__":
    main()
