"""A lesson for each of α, γ and ε: two settings of the paper's learner, between which that slider matters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..methods.catalogue import checked_settings
from ..methods.formulas.parameters import NO_UPDATE
from ..methods.moql.method import Moql
from ..model.plan.run import Settings

QRow = Mapping[int, float]


@dataclass(frozen=True)
class SliderLesson:
    """The slider goes to 0 from the paper's value, or from the one in `parameters`. `text` is Markdown."""

    slider: str
    title: str
    instance: str
    text: str
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def before(self) -> Settings:
        return checked_settings(Settings(Moql.name, self.parameters))

    @property
    def after(self) -> Settings:
        return replace(self.before, parameters={**self.before.parameters, self.slider: 0.0})


# Under the paper's rewards the short-sighted choice is the far-sighted one too, so γ needs a reward of its own.
DISCOUNT = SliderLesson(
    "gamma",
    "γ: without looking ahead",
    "teach7x1",
    "Here a job earns its time p × its place in the order. The longest job pays most now, but pays more if it is "
    "saved for last. At γ = 1 the agent learns that, and finds the best order. At γ = 0 it grabs the longest job "
    "first, and only its random tries come near.",
    {
        "alpha": 1.0,
        "gamma": 1.0,
        "reward": "p * (8 - queue_length)",
        "second_reward": NO_UPDATE,
        "final_reward": NO_UPDATE,
    },
)
LESSONS = {
    lesson.slider: lesson
    for lesson in (
        SliderLesson(
            "alpha",
            "α: without learning",
            "la03",
            "At α = 0 no Q-value ever moves, so every choice is a tie that is broken by lot. The front still grows, "
            "because it keeps the best of 10,000 random schedules. The faint front, with the paper's α = 0.1, "
            "reaches beyond all ten seeds of that.",
        ),
        DISCOUNT,
        SliderLesson(
            "epsilon",
            "ε: without exploring",
            "la03",
            "At ε = 0 an agent keeps the first job that it tried in each queue: that one has earned a reward, and "
            "the others are still at 0. So the same few schedules are built again and again. The faint front, with "
            "the paper's ε = 0.2, reaches beyond all ten seeds of that.",
        ),
    )
}


def greedy_path(table: Sequence[QRow]) -> list[tuple[QRow, int]]:
    """For a single machine: each queue that its agent meets if it never explores, and the job that it takes."""
    rows = {frozenset(row): row for row in table}
    queue, path = max(rows, key=len), []
    while queue:
        job = max(rows[queue], key=rows[queue].__getitem__)
        path.append((rows[queue], job))
        queue -= {job}
    return path
