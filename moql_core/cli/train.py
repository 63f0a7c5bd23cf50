"""moql train"""

from __future__ import annotations

from pathlib import Path
from time import monotonic

import click

from ..formats.reading import ReadOptions, read_source
from ..formats.saving import save
from ..formats.tables import TableOptions
from ..methods.catalogue import MAX_SEED
from ..methods.policy.training import LIKE_STEPS, SHIPPED_STEPS, Spread, Trainer, standing
from ..methods.policy.weights import SUFFIX, dump_policy, read_policy, shipped_policy
from ..methods.solver import checked_workers
from ..model.errors import InputError
from ..studies.spreading import over_cluster, over_cores
from .flags.table_flags import table_flags
from .output.overwriting import check_output
from .output.terminal import INTERRUPTED, ctrl_c, notify, progress_bar, say

SAVE_SECONDS = 2


@click.command("train")
@click.option(
    "--out",
    type=click.Path(path_type=Path, readable=False),
    default=f"trained{SUFFIX}",
    show_default=True,
    metavar="FILE",
    help="The policy file to write.",
)
@click.option("--like", metavar="FILE", help="Train the shipped policy further, on variations of this shop.")
@click.option(
    "--steps",
    type=click.IntRange(1, 10**9),
    help=f"How long to train. [default: {SHIPPED_STEPS:,}, or {LIKE_STEPS:,} with --like]",
)
@click.option("--seed", type=click.IntRange(0, MAX_SEED), default=1, show_default=True, help="It decides the result.")
@click.option("--workers", type=int, help="Local cores to use; they decide only the speed. [default: all]")
@click.option("--scheduler", metavar="ADDRESS", help="Train on the Dask cluster with this scheduler.")
@click.option("--force", is_flag=True, help="Begin anew, and write over whatever the file holds.")
@table_flags
def command(
    out: Path,
    like: str | None,
    steps: int | None,
    seed: int,
    workers: int | None,
    scheduler: str | None,
    force: bool,
    tables: TableOptions,
) -> None:
    """Train a policy, to use with `moql solve --policy FILE`. The defaults give the shipped one.

    The file is saved every few seconds. After a stop of any kind, the same command goes on from there.
    """
    if scheduler and workers is not None:
        raise InputError("--workers counts local cores; a cluster's size is set by starting its workers")
    cores = checked_workers(workers)
    if like:
        reading = read_source(like, ReadOptions(None, None, tables))
        notify(*reading.notices, *(f"Warning: {warning}" for warning in reading.warnings))
        trainer = Trainer(seed, steps or LIKE_STEPS, reading.instance, shipped_policy())
    else:
        trainer = Trainer(seed, steps or SHIPPED_STEPS)
    check_output(out, "policy", force=True)  # What else the file may hold is looked at next.
    if like and out.is_file() and Path(like).is_file() and out.samefile(like):
        raise InputError("this is the shop itself, and would be overwritten", str(out))
    if out.is_file() and not force:
        _go_on_from(out, trainer)
    if not trainer.policy.is_finished:
        with over_cluster(scheduler) if scheduler else over_cores(cores) as spread:
            _train(trainer, spread, out)
    if not trainer.policy.is_finished:
        notify(f"Stopped after step {trainer.policy.steps_done:,}. The same command does the rest.")
        raise SystemExit(INTERRUPTED)
    (_, before), (_, after) = trainer.policy.curve[0], trainer.policy.curve[-1]
    say(f"On unseen shops, one schedule is {standing(after)}. At first it was {standing(before)}.")
    say(f"{out} holds the policy {trainer.policy.fingerprint}. Use it with `moql solve --policy`.")


def _go_on_from(out: Path, trainer: Trainer) -> None:
    advice = "choose another name, or add --force"
    try:
        saved = read_policy(out)
    except InputError as error:
        raise InputError(f"it would be overwritten ({error.faults[0].cause}); {advice}", str(out)) from None
    if saved.course != trainer.policy.course:
        raise InputError(f"it holds another training, which would be overwritten; {advice}", str(out))
    trainer.policy = saved
    notify(f"{saved.steps_done:,} of {saved.course.steps:,} steps are saved already.")


def _train(trainer: Trainer, spread: Spread, out: Path) -> None:
    saved_at, told = monotonic(), trainer.policy.steps_done
    with ctrl_c() as pressed, progress_bar("Training") as show:
        show(0, "compiling, or loading the kernels")
        while not (trainer.policy.is_finished or pressed.is_set()):
            trainer.step(spread)
            policy = trainer.policy
            (examined, gap), steps = policy.curve[-1], policy.course.steps
            show(policy.steps_done / steps, standing(gap))
            if examined >= told + steps / 10:
                told = examined
                notify(f"Step {examined:,} of {steps:,}: {standing(gap)}.")
            if monotonic() > saved_at + SAVE_SECONDS:
                save(out, dump_policy(policy))
                saved_at = monotonic()
    if trainer.policy.steps_done:
        save(out, dump_policy(trainer.policy))
