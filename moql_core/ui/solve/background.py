"""The runs that Solve makes by itself, to draw beside the user's. They have a low priority, and are not saved."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field

from ...model.plan.run import Run, Settings
from ...model.shop.instance import Instance
from ..controls.widgets import tab_state
from ..session.owner import session


@dataclass
class _Asked:
    instance: Instance | None = None
    futures: dict[str, Future[Run]] = field(default_factory=dict)
    """By the settings, written out."""


def background_runs(purpose: str, instance: Instance, wanted: Sequence[Settings]) -> list[Future[Run]]:
    """Each is queued once. Those that were last wanted for this purpose, and no longer are, are cancelled."""
    asked, names = tab_state(_Asked, purpose), list(map(repr, wanted))
    for name, future in list(asked.futures.items()):
        if asked.instance is not instance or name not in names or future.cancelled():
            asked.futures.pop(name).cancel()
    asked.instance = instance
    for name, settings in zip(names, wanted, strict=True):
        if name not in asked.futures:
            asked.futures[name] = session().batch.submit(instance, settings, low_priority=True)
    return [asked.futures[name] for name in names]


def result_of(future: Future[Run]) -> Run | None:
    """None while it is awaited, and if it failed."""
    return future.result() if future.done() and not (future.cancelled() or future.exception()) else None
