"""moql study"""

from __future__ import annotations

import textwrap
import warnings
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import click

from ..formats.benchmark import bundled
from ..formats.decoding import decode_text, file_bytes
from ..formats.reading import read
from ..formats.saving import check_writable
from ..methods.solver import checked_workers
from ..model.errors import InputError
from ..model.shop.instance import Instance
from ..studies.backends import Backend, dask_cluster, local_cores
from ..studies.figures import budget_chart
from ..studies.findings import Findings
from ..studies.journal import Journal
from ..studies.presets import PRESETS
from ..studies.runner import StudyRun
from ..studies.significance import why_no_tests
from ..studies.study import Study
from ..studies.study_file import parse_study, study_text
from ..studies.tables import TABLES
from .output.overwriting import check_output, force_flag, save_output
from .output.run_output import best_text
from .output.terminal import INTERRUPTED, ctrl_c, notify, progress_bar, say, show_table

JOURNAL = "results.jsonl"
CHART = "budgets.html"
MAX_ROWS_SHOWN = 100
INCOMPLETE = 1
_TABLE_KIND, _CHART_KIND = "study table", "study chart"


@click.command("study")
@click.argument("file", required=False, type=click.Path(path_type=Path, readable=False))
@click.option("--preset", type=click.Choice(list(PRESETS)), help="Run a ready-made study instead of a file.")
@click.option("--print", "print_only", is_flag=True, help="Check the study and print its file, without running it.")
@click.option("--out", type=click.Path(path_type=Path), metavar="FOLDER", help="For results. [default: NAME-results]")
@click.option("--workers", type=int, help="Local cores to use. [default: all]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
@force_flag
def command(
    file: Path | None,
    preset: str | None,
    print_only: bool,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    force: bool,
) -> None:
    """Run the study in FILE, a small TOML file. `moql study --preset sweep --print` shows one.

    Each run is saved as it finishes. Given again, the command only does the runs that are missing.
    """
    if (file is None) == (preset is None):
        raise InputError(f"give either a study file or --preset {'|'.join(PRESETS)}")
    if scheduler and workers is not None:
        raise InputError("--workers counts local cores; a cluster's size is set by starting its workers")
    source = file or Path(str(preset))
    text = decode_text(file_bytes(file)) if file else study_text(PRESETS[source.name])
    study = parse_study(text, partial(_open_instance, source.parent))
    notify(*(f"{name}: {notice}" for name, shop in study.instances.items() for notice in shop.notices))
    if print_only:
        say(text.rstrip())
        return
    cores, folder = checked_workers(workers), out or source.with_name(f"{source.stem}-results")
    progress = StudyRun(study, Journal(folder / JOURNAL))
    outputs = {f"{name}.csv": _TABLE_KIND for name in TABLES}
    for name, kind in (outputs | ({CHART: _CHART_KIND} if len(study.budgets) > 1 else {})).items():
        if (folder / name).exists():
            check_output(folder / name, kind, force)
    stopped = False
    if progress.finished:
        notify(f"{progress.status} are saved already.")
    if progress.remaining:
        with dask_cluster(scheduler) if scheduler else local_cores(min(cores, progress.remaining)) as backend:
            _make_folder(folder)
            notify(f"{study.name}: {progress.remaining:,} runs of {study.budget} each, on {backend.description}.")
            stopped = _carry_out(progress, backend)
    _report(progress, folder)
    if progress.remaining or progress.failures:
        notify(f"{progress.message} {progress.status}. The same command does the rest.".strip())
        raise SystemExit(INTERRUPTED if stopped else INCOMPLETE)


def _open_instance(folder: Path, name: str, options: dict[str, Any]) -> Instance:
    """Paths count from the study file's folder."""
    path = folder / Path(name).expanduser() if name.startswith("~/") else folder / name
    if len(name) < 200 and not path.is_file():
        if not bundled.find(name):
            raise InputError(f"there is no such file or bundled instance{bundled.suggestion(name)}", name)
        if not options:
            return bundled.load(name)
        path = bundled.path_of(name)
    with warnings.catch_warnings(action="ignore"):  # The command prints the shop's notices itself.
        return read(path, **options)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder for results cannot be made ({error.strerror})", str(folder)) from None
    check_writable(folder / JOURNAL)


def _carry_out(progress: StudyRun, backend: Backend) -> bool:
    """Returns whether Ctrl-C stopped it."""
    trials = {trial.key: trial for trial in progress.study.trials}
    told, reported, warned = progress.finished, 0, False
    with ctrl_c() as pressed, progress_bar("Study") as show:
        progress.start(backend.submit, backend.at_once)
        active = True
        while active and not pressed.is_set():
            progress.wait(0.2)
            active = progress.active
            show(progress.progress, progress.status)
            for key, result in islice(progress.results.items(), told, None):
                shop = progress.study.instances[trials[key].instance]
                best = best_text(shop, progress.study.objectives, result.points)
                notify(f"{trials[key]}: {best or 'no schedule keeps the limits'}")
                told += 1
            for trial, cause in progress.failures[reported:]:
                notify(f"Failed: {trial}: {cause}")
                reported += 1
            if progress.not_saving and not warned:
                notify(progress.not_saving)
                warned = True
        progress.stop()
    return pressed.is_set()


def _report(progress: StudyRun, folder: Path) -> None:
    if not progress.finished:
        return
    findings = progress.findings
    if progress.study.goal:
        say(f"{progress.study.goal}.")
    tables = {name: build(findings) for name, (_, build) in TABLES.items()}
    for name in _tables_shown(progress.study):
        if rows := tables[name].texts():
            say(f"\n{TABLES[name][0]}")
            show_table(tables[name].headings, rows[:MAX_ROWS_SHOWN])
        if len(rows) > MAX_ROWS_SHOWN:
            say(f"and {len(rows) - MAX_ROWS_SHOWN:,} more in {name}.csv")
    say(f"\nFigures are means over seeds. NFCR and the tests are against {progress.study.against.label}.")
    for note in findings.notes:
        say(textwrap.fill(note, 100))
    say("MOQL and PASA are this project's readings of those methods.")
    for name, table in tables.items():
        save_output(folder / f"{name}.csv", _TABLE_KIND, table.csv())
    notify(f"Wrote {', '.join(f'{name}.csv' for name in tables)} to {folder}.")
    if len(progress.study.budgets) > 1:
        save_output(folder / CHART, _CHART_KIND, _budget_page(findings))
        notify(f"Wrote {folder / CHART}, a chart of the front gap against the budget.")


def _tables_shown(study: Study) -> list[str]:
    if len(study.instances) == 1:
        return ["instances", *["seed-tests"] * (not why_no_tests(study, "seeds"))]
    means = ["methods"] if len(study.budgets) > 1 else ["instances", "sizes"]
    return [*means, "wilcoxon", *["wilcoxon-sizes"] * study.is_the_papers()]


def _budget_page(findings: Findings) -> bytes:
    from ..api.figures import web_page

    title = f"{findings.study.name}: means over seeds, with 95% intervals"
    return web_page(budget_chart(findings, "epsilon"), title, "moql-budgets")
