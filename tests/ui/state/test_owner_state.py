"""The changes to an owner's state, in any order and from controls drawn long ago, against a plain model."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

import moql_core as moql
from moql_core.formats.benchmark import bundled
from moql_core.methods.baselines import rule_schedules
from moql_core.methods.catalogue import METHODS
from moql_core.model.plan.objectives import OBJECTIVES
from moql_core.model.plan.run import Run, Settings
from moql_core.runs.session.held import Held
from moql_core.ui.session.address import from_query, to_query
from moql_core.ui.state import compare_state, owner_state, solve_state

SHOPS = {"ft06": bundled.load("ft06"), "la03": bundled.load("la03")}
SHOPS["own"] = replace(moql.read("la01"), name="own")
SHOPS["example-shop"] = bundled.load("example-shop")
SHOPS["own"] = replace(SHOPS["own"], jobs=tuple(replace(job, due=500) for job in SHOPS["own"].jobs))
DATED = {"own", "example-shop"}
PLAIN = ["makespan", "flow-time"]
objectives = st.sampled_from([*PLAIN, "tardiness", "late-orders", "changeover"])
PARAMETERS = [(method, each) for method, kind in METHODS.items() for each in kind.parameters]
methods, shops = st.sampled_from(list(METHODS)), st.sampled_from(list(SHOPS))


class Owner(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.state, self.compared = owner_state.OwnerState(), compare_state.CompareState()
        self.method, self.seed, self.shop, self.picked_on = "moql", 1, "la03", None
        self.method_on_other_shops = "moql-plus"
        self.values = {(method, each.name): each.default for method, each in PARAMETERS}
        self.notices, self.uploads = None, []
        self.pair, self.limits = PLAIN, {}

    def control(self, change, *details):
        self.state = owner_state.with_controls(self.state, lambda controls: change(controls, *details))

    def go_to(self, shop):
        """The two shops with due dates differ in their unit, so that only a limit on a count can carry over."""
        if (shop in DATED) != (self.shop in DATED):
            self.method, self.method_on_other_shops = self.method_on_other_shops, self.method
        if shop != self.shop:
            self.pair = self.pair if shop in DATED else PLAIN
            self.limits = {name: most for name, most in self.limits.items() if shop in DATED and name == "late-orders"}
        self.shop, self.picked_on = shop, self.picked_on if shop == self.shop else None
        self.notices = () if shop == "own" and self.notices is None else self.notices

    @rule(method=methods)
    def pick_method(self, method):
        self.control(solve_state.with_method, method)
        self.method = method

    @rule(control=st.sampled_from(PARAMETERS), high=st.booleans())
    def move_any_methods_control(self, control, high):
        method, parameter = control
        value = high if parameter.is_switch else parameter.high if high else parameter.low
        if parameter.kind is str:
            value = "1 +" if parameter.is_formula and high else (parameter.choices or [parameter.default])[-high]
        self.control(solve_state.with_parameter, method, parameter.name, value)
        if method == self.method:
            self.values[method, parameter.name] = value

    @rule(method=methods, cycles=st.sampled_from([0, 7]))
    def set_cycles(self, method, cycles):
        before = self.state.controls.settings.cycles
        self.control(solve_state.with_cycles, method, cycles)
        assert self.state.controls.settings.cycles == ((cycles or None) if method == self.method else before)

    @rule(seconds=st.sampled_from([None, 2.5]))
    def set_seconds(self, seconds):
        self.control(solve_state.with_seconds, seconds)
        assert not seconds or self.state.controls.settings.seconds == seconds

    @rule(seed=st.integers(0, 9))
    def set_seed(self, seed):
        self.control(solve_state.with_seed, seed)
        self.seed = seed

    @rule(side=st.sampled_from([0, 1]), name=objectives)
    def pick_any_shops_objective(self, side, name):
        self.state = owner_state.with_objective(self.state, side, OBJECTIVES[name])
        if self.shop in DATED and name != "changeover":
            self.pair = self.pair[::-1] if name == self.pair[1 - side] else list(self.pair)
            self.pair[side] = name

    @rule(name=objectives, most=st.sampled_from([None, 0, 2.5]))
    def set_any_shops_limit(self, name, most):
        self.state = owner_state.with_limit(self.state, OBJECTIVES[name], most)
        if self.shop in DATED and name != "changeover":
            self.limits = {each: value for each, value in (self.limits | {name: most}).items() if value is not None}

    @rule(method=methods)
    def go_on_from_the_front_and_then_follow_a_link(self, method):
        self.control(solve_state.with_from_front, method, True)
        self.control(solve_state.with_link, self.state.controls.settings)
        assert self.state.controls.starts_from_front == (self.method == "exact")

    @rule(shop=shops)
    def pick_instance(self, shop):
        self.state = owner_state.with_instance(self.state, SHOPS[shop])
        self.go_to(shop)

    @rule(notices=st.sampled_from([(), ("a note",)]))
    def upload(self, notices):
        self.state = owner_state.with_instance(self.state, SHOPS["own"], notices)
        self.go_to("own")
        self.notices = notices

    @rule(shop=shops)
    def click_any_instances_chart(self, shop):
        picked = owner_state.Selection(rule_schedules(SHOPS[shop])["SPT"])
        self.state = owner_state.with_selection(self.state, picked)
        self.picked_on = shop if shop == self.shop else self.picked_on

    @rule(shop=shops, method=methods)
    def open_run(self, shop, method):
        self.state = owner_state.with_opened_run(self.state, "id", Run(SHOPS[shop], Settings(method, seed=42)))
        self.go_to(shop)
        self.method, self.seed, self.picked_on = method, 42, None
        self.pair, self.limits = PLAIN, {}
        self.values |= {(method, each.name): each.default for each in METHODS[method].parameters}

    @rule(name=st.sampled_from(["a.csv", "a.csv (2)"]), point=st.uuids())
    def upload_front(self, name, point):
        self.compared = compare_state.with_upload(self.compared, "ft06", name, (point,))
        self.uploads = [*self.uploads, (point,)][:3]

    @rule()
    def remove_first_front(self):
        self.compared = compare_state.without_upload(self.compared, next(iter(self.compared.uploads), "gone.csv"))
        self.uploads = self.uploads[1:]

    @invariant()
    def equals_the_model(self):
        state, shown = self.state, self.state.controls.settings
        assert (shown.method, shown.seed, state.instance.name) == (self.method, self.seed, self.shop)
        assert shown.parameters == {name: value for (of, name), value in self.values.items() if of == self.method}
        assert (state.selection and state.selection.schedule.instance.name) == self.picked_on
        assert (state.own_instance is None) == (self.notices is None)
        assert state.remarks.notices == (self.notices if self.shop == "own" else ())
        assert [each.name for each in shown.objectives] == self.pair
        assert {each.name: most for each, most in shown.limits.items()} == self.limits
        assert list(self.compared.uploads.values()) == self.uploads

    @invariant()
    def has_a_limit_and_fits_in_an_address(self):
        shown = self.state.controls.settings
        assert shown.cycles or shown.seconds
        assert from_query(to_query(None, shown)).settings == shown


TestOwner = Owner.TestCase
TestOwner.settings = settings(max_examples=60, stateful_step_count=30, derandomize=True, deadline=None, database=None)


def test_changes_from_many_threads_all_arrive():
    held, interval = Held(0), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(lambda _: held.change(lambda count: sum(1 for _ in range(count + 1))), range(1000)))
    finally:
        sys.setswitchinterval(interval)
    assert held.value == 1000
