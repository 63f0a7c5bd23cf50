"""What `moql solve` and `moql replan` share: their flags, and the way from a shop to a printed, saved run."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from ..analysis.explain.lateness import lateness
from ..analysis.fronts.first_plan import plan_in_use
from ..formats.decoding import file_bytes
from ..formats.reading import FORMATS, ReadOptions, read_source
from ..formats.runfile.run_file import dump_run, load_run
from ..formats.saving import save
from ..formats.tables import TableOptions
from ..formats.tables.local_zone import with_zone_of
from ..methods.catalogue import DEFAULT_METHOD, METHODS, checked_settings, is_compiled
from ..methods.policy.weights import chosen_policy
from ..methods.replan.commitments import is_replan
from ..methods.solver import Solver, checked_workers
from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.objectives import DEFAULT_OBJECTIVES, ObjectivePair, objective_pair
from ..model.plan.run import Run, Settings
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from ..runs.execution.memory import release_free_memory
from ..runs.storage.store import save_own_run
from .flags.method_flags import parameter_flags
from .flags.objective_flags import limit_flag, objectives_flag, read_limits
from .flags.plan_flags import hand_over, plan_flags
from .flags.plan_request import PlanRequest
from .flags.table_flags import table_flags
from .output.overwriting import RUN_FILE, check_output
from .output.run_output import best_text, show_json, show_run, tell_shortfall
from .output.terminal import INTERRUPTED, ctrl_c, notify, progress_bar

LIMITS_MISSED = 1
# Loading compiled kernels takes less than this, so only real compiling is announced.
NOTICE_SECONDS = 4
COMPILING = "Compiling for {}. This happens once, and does not count toward the run's seconds."
_FILE = click.Path(path_type=Path, readable=False)
_FLAGS = (
    click.option(
        "--instance", metavar="NAME", help="Which instance of a file that holds several: its name or position."
    ),
    click.option(
        "--format", "layout", metavar="|".join(FORMATS), help="The layout, if the content leaves it in doubt."
    ),
    click.option("--method", metavar="|".join(METHODS), default=DEFAULT_METHOD, show_default=True, help="The method."),
    objectives_flag,
    limit_flag,
    click.option("--cycles", type=int, help="Stop after this many cycles."),
    click.option("--seconds", type=float, help="Stop after this much solving, without start-up and compiling."),
    click.option("--schedules", type=int, help="Stop after evaluating this many schedules."),
    click.option("--seed", type=int, default=1, show_default=True, help="Seed and cycles decide the front."),
    click.option("--workers", type=int, help="Cores to use; they decide only the speed. [default: all]"),
    parameter_flags,
    click.option(
        "--policy", type=_FILE, metavar="FILE", help="Weights from `moql train`, in place of the shipped ones."
    ),
    click.option(
        "--from",
        "earlier",
        type=_FILE,
        metavar="RUN_FILE",
        help="Go on from this run's front, with its objectives and limits unless others are given.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, with every operation."),
    click.option("--out", type=_FILE, metavar="FILE", help="Write the run file."),
    click.option("--no-save", is_flag=True, help="Leave the run out of the saved runs."),
    table_flags,
    plan_flags,
)


def solving_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which receives them as the fields of a `Request`."""
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


@dataclass(frozen=True)
class Request:
    instance: str | None
    layout: str | None
    method: str
    objectives: str | None
    limits: tuple[str, ...]
    cycles: int | None
    seconds: float | None
    schedules: int | None
    seed: int
    workers: int | None
    parameters: dict[str, object]
    policy: Path | None
    earlier: Path | None
    as_json: bool
    out: Path | None
    no_save: bool
    tables: TableOptions
    plan: PlanRequest

    def earlier_run(self) -> Run | None:
        return load_run(file_bytes(self.earlier)).run if self.earlier else None

    def settings(self, before: Run | None, usual: ObjectivePair = DEFAULT_OBJECTIVES) -> Settings:
        """A run to go on from supplies the objectives and the limits that the flags leave open."""
        given = before.settings if before else Settings(self.method, objectives=usual)
        pair = given.objectives if self.objectives is None else objective_pair(self.objectives)
        caps = read_limits(self.limits) if self.limits else given.limits
        budget, policy = (self.cycles, self.seconds, self.schedules), chosen_policy(self.policy) if self.policy else ""
        settings = checked_settings(Settings(self.method, self.parameters, self.seed, *budget, pair, caps, policy))
        checked_workers(self.workers)
        return settings

    def read(self, source: str, earlier: Run | None = None) -> Instance:
        """The shop keeps the time zone of an `earlier` run of it."""
        tables = with_zone_of(self.tables, earlier.instance if earlier else None)
        reading = read_source(source, ReadOptions(self.instance, self.layout, tables))
        notify(*reading.notices, *(f"Warning: {warning}" for warning in reading.warnings))
        return reading.instance


def solve_and_show(
    request: Request,
    source: str | None,
    shop: Instance,
    settings: Settings,
    start: Front | None,
    more_json: dict[str, Any] | None = None,
    afterwards: Callable[[Run, Schedule], None] | None = None,
    baseline: Schedule | None = None,
) -> None:
    """`afterwards` gets the run, and the plan that the flags chose or else the one offered first.

    `baseline` is the old plan of a replan.
    """
    plan, out, as_json = request.plan, request.out, request.as_json
    plan.check(shop)
    if out:
        _check_out(out, source, plan.force)
    run, stopped = _solved(shop, settings, start, checked_workers(request.workers))
    release_free_memory()  # Checking a large front takes as much as the search did.
    for schedule in run.front:
        schedule.verify()
        if not as_json:  # The list shows it, and would have to lay each plan out again.
            lateness(schedule)
    notify(*run.notices, *["Stopped by Ctrl-C; this is the front so far."] * stopped)
    run = replace(run, baseline=baseline)
    try:
        if plan:
            run = replace(run, chosen=plan.chosen(run))
    finally:  # A choice that cannot be met must not cost the run.
        in_use = _keep_and_show(request, run, stopped, more_json)
    if plan:
        hand_over(run, in_use, plan, quiet_stdout=as_json)
    if afterwards:
        afterwards(run, in_use)
    if stopped:
        raise SystemExit(INTERRUPTED)
    if not run.keeps_limits:
        raise SystemExit(LIMITS_MISSED)


def _keep_and_show(request: Request, run: Run, stopped: bool, more_json: dict[str, Any] | None) -> Schedule:
    """Returns the plan in use."""
    if not request.no_save:
        is_on_front = run.chosen and run.front.position(run.chosen) is not None
        notify(save_own_run(run, stopped, run.chosen.point if run.chosen and is_on_front else None))
    try:
        if request.out:
            save(request.out, dump_run(run))
            notify(f"Wrote {request.out}.")
    finally:
        in_use = plan_in_use(run)
        if request.as_json:
            show_json(run, stopped, in_use, more_json)
        else:
            show_run(run, in_use)
        tell_shortfall(run)
    return in_use


def _check_out(out: Path, source: str | None, force: bool) -> None:
    if source and out.resolve() == Path(source).resolve() and out.suffix != ".moql":
        raise InputError("this is the file being solved, and would be overwritten", str(out))
    check_output(out, RUN_FILE, force)


def _prepared(shop: Instance, settings: Settings, start: Front | None) -> Solver:
    kind = "shops with changeovers, resources or assemblies" if shop.has_special_rules else "pins and replanning"
    kind = "shops with setters, skills, unattended runs, boxes or loads" if shop.has_phases else kind
    is_special = shop.has_special_rules or is_replan(shop)

    def tell() -> None:
        if is_special and not is_compiled(settings.method, shop):  # Setting up a large shop takes long too.
            notify(COMPILING.format(kind))

    notice = threading.Timer(NOTICE_SECONDS, tell)
    notice.start()
    try:
        return Solver(shop, settings, start)
    finally:
        notice.cancel()


def _solved(shop: Instance, settings: Settings, start: Front | None, workers: int) -> tuple[Run, bool]:
    """The run, and whether Ctrl-C cut it short."""
    with progress_bar(shop.name[:16]) as show:
        show(0, "compiling, or loading the kernels")
        solver = _prepared(shop, settings, start)
        try:
            with ctrl_c() as pressed:
                while not solver.done and not (pressed.is_set() and solver.run.front):
                    solver.step(workers)
                    show(solver.progress, best_text(shop, settings.objectives, solver.run.front.points))
        except KeyboardInterrupt:
            if not solver.run.front:
                raise
        finally:
            solver.close()
    return solver.run, not solver.done
