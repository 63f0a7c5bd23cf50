"""What every method offers: declared parameters, and work that can be done a slice at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from ..model.errors import Fault, InputError
from ..model.plan.front import Front
from ..model.plan.run import Proof, Settings
from ..model.plan.schedule import Point
from ..model.shop.instance import Changeover, Instance, Job, Machine, Mode, Operation
from .kernels.cache import ShopKind

FORMULA = "FORMULA"


@dataclass(frozen=True)
class Parameter:
    """Sliders, flags and validation all come from this.

    The type of its default makes it a number, a whole number, a switch or a text. A text is one of its `choices`,
    unless it has a `check`, which takes what was given and returns what the settings keep, or raises an InputError.
    """

    name: str
    label: str
    default: Any
    help: str
    low: float = 0.0
    high: float = 1.0
    step: float = 0.01
    choices: tuple[str, ...] = ()
    check: Callable[[Any], str] | None = None
    placeholder: str = ""
    """What the command's help calls a free text, such as FORMULA."""

    @property
    def kind(self) -> type:
        return type(self.default)

    @property
    def is_switch(self) -> bool:
        return self.kind is bool

    @property
    def is_free_text(self) -> bool:
        return self.kind is str and not self.choices

    @property
    def is_formula(self) -> bool:
        """Unlike a path, a formula is safe to take from a page or a link."""
        return self.placeholder == FORMULA

    def checked(self, value: Any) -> Any:
        if self.check:
            try:
                return self.check(value)
            except InputError as error:
                places = (", ".join(filter(None, (self.name, fault.place))) for fault in error.faults)
                raise InputError(map(Fault, (fault.cause for fault in error.faults), places)) from None
        if self.is_switch:
            fits, wanted = value in (0, 1), "on or off (true or false)"
        elif self.choices:
            fits, wanted = value in self.choices, f"one of {', '.join(self.choices)}"
        else:
            fits = isinstance(value, int | float) and not isinstance(value, bool) and self.low <= value <= self.high
            fits = fits and self.kind(value) == value
            wanted = f"a {'whole ' * (self.kind is int)}number from {self.low:g} to {self.high:g}"
        if not fits:
            raise InputError(f"it must be {wanted}, not {value!r}", self.name)
        return self.kind(value)


DELTA = Parameter(
    "delta",
    "Patience δ",
    0.3,
    "How long a machine may idle for a job that is on its way. At 0 it takes only jobs that are already waiting. "
    "At the default, most of the best schedules that we hold for the paper's instances cannot be built; at 1, all can.",
)


_ROUTE = (Operation((Mode(0, 2),)), Operation((Mode(1, 1),)))
TOY = Instance("toy", (Job("a", _ROUTE), Job("b", _ROUTE[::-1])), (Machine("x"), Machine("y")))
TOY_WITH_RULES = replace(TOY, changeovers=(Changeover(None, "", "", 1),))
TOY_WITH_PHASES = replace(TOY, machines=(Machine("x", load_capacity=2), Machine("y")))
TOYS = {ShopKind.PLAIN: TOY, ShopKind.RULES: TOY_WITH_RULES, ShopKind.PHASES: TOY_WITH_PHASES}


def kind_of(instance: Instance | None) -> ShopKind:
    """Shops with special rules, and those with phases, have kernels of their own, compiled when first needed."""
    return ShopKind(instance.has_special_rules + instance.has_phases) if instance else ShopKind.PLAIN


class Method(ABC):
    """A resumable search. Seed and cycles decide its front; slicing and workers decide only the speed."""

    name: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    cycle_meaning: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    default_cycles: ClassVar[int | None]
    default_seconds: ClassVar[float | None] = None
    max_cycles: ClassVar[int] = 1_000_000
    """Where the dashboard's slider ends."""
    schedules_per_cycle: int | None = None
    """None if it varies; the driver then advances one cycle at a time."""
    takes_start: ClassVar[bool] = False
    """Whether it can go on from an existing front."""
    is_repeatable: ClassVar[bool] = True
    """Whether seed and cycles decide its front. If not, a budget in cycles or schedules says little."""
    has_own_process: ClassVar[bool] = False
    """Such a process takes memory and cores of its own, so a server runs few at a time."""
    uses_policy: ClassVar[bool] = False
    """Whether it has agents that follow trained weights, so that it can be given others."""
    variant_of: ClassVar[str] = ""
    """The method that turns into this one when it is given a parameter that only this one has."""

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        self.instance = instance
        self.settings = settings
        self.cycle = 0
        self.evaluations = 0
        self.start_up_seconds = 0.0
        """Time spent in `advance` on starting a process, which the run's clock leaves out."""
        self.finished = False
        """True once more cycles could change nothing."""
        self.notices: list[str] = []
        self.proof: Proof | None = None
        self.policy = ""
        """The label of the trained weights that it follows, if any."""

    @classmethod
    def default_settings(cls, seed: int = 1) -> Settings:
        defaults = {parameter.name: parameter.default for parameter in cls.parameters}
        return Settings(cls.name, defaults, seed, cls.default_cycles, cls.default_seconds)

    @classmethod
    def unavailable(cls) -> str:
        """Why the method cannot run on this installation, and the cure; empty if it can."""
        return ""

    @classmethod  # noqa: B027 - most parameters are independent
    def check_together(cls, values: Mapping[str, float]) -> None:
        """Refuse parameter values that are each in range, but make no sense together."""

    @classmethod
    def opens_early(cls, values: Mapping[str, float]) -> bool:
        """Whether a new run's first cycle only decodes orders, so that a page can show it while the rest compiles."""
        return False

    @classmethod
    def warm_up(cls, toy: Instance) -> None:
        """Call every kernel once on a toy shop, so that no run's clock ever counts compiling."""
        method = cls(toy, cls.default_settings())
        method.advance(1)
        method.front()
        method.close()

    @abstractmethod
    def advance(self, cycles: int, workers: int = 1) -> None:
        """Do that many more cycles. A method that waits on another process may return sooner."""

    @abstractmethod
    def front(self) -> Front:
        """The front so far: the same object for as long as it has not changed."""

    def tried(self) -> list[Point]:
        """A sample of the schedules evaluated lately."""
        return []

    def close(self) -> None:  # noqa: B027 - most methods hold nothing
        """Release threads and processes. Advancing again is allowed, and takes new ones."""
