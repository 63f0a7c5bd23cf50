"""What the impatient user can do, each with its effect on a plain model that shares no code with the pages."""

import re
import time
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from .actions import add_script, go_to, new_key, visit
from .harness import PATIENCE_MS
from .shop_actions import upload

LABELS = {"moql-plus": "MOQL+", "moql": "MOQL as published"}
DEFAULTS = {
    "moql-plus": {"alpha": 1, "gamma": 0.9, "epsilon": 0.95},
    "moql": {"alpha": 0.1, "gamma": 0.8, "epsilon": 0.2},
}
NAMES = {
    "moql-plus": {
        "alpha": "Trust in a better outcome",
        "gamma": "Memory of old outcomes",
        "epsilon": "Share of new tries",
    },
    "moql": {"alpha": "α", "gamma": "γ", "epsilon": "ε"},
}
CYCLES = {"moql-plus": 2, "moql": 5000}  # The pace keeps a run live, so more cycles would only cost time.
PACES = {"Slow": 20, "Watch": 5, "Full speed": 0}
INSTANCES = ["ft06", "la01", "la03"]
PAGES = ["Solve", "Solve", "Solve", "Solve", "Shop", "Shop", "Compare", "Plan", "Learn", "Study", "Runs"]
WEEK = "job,machine,hours,due\nA,Saw,1,2\nB,Saw,2,2\nC,Mill,4,5\n"
OBJECTIVES = {"makespan": "Makespan", "flow-time": "Flow time", "tardiness": "Tardiness", "late-orders": "Late orders"}
PLAIN = ["makespan", "flow-time"]
READING_THE_PROMPT_MS = 300
RELOAD_SHARE = 0.02
LONGEST_DELAY_MS = 2000


class ImpatientUser:
    """`instance` is None for the user's own shop, whose cells hold `hours`."""

    def __init__(self, page, chance):
        self.page, self.chance, self.done = page, chance, []
        self.place, self.instance, self.method = "Shop", None, "moql-plus"
        self.method_on_other_shops = "moql"
        self.parameters = {method: dict(values) for method, values in DEFAULTS.items()}
        self.seed, self.seconds, self.pace = 1, None, 5
        self.last_run, self.passed = None, set()
        self.hours, self.objectives, self.most_late = [1, 2, 4], PLAIN, None
        self.shown_errors, self.first, self.delay_ms = set(), [], 0
        page.expose_function("reportShown", lambda text: self.shown_errors.add(text))
        add_script(page, "slow_answers.js")
        add_script(page, "impatient_hand.js")
        visit(page, f"/?method=moql-plus&cycles={CYCLES['moql-plus']}")
        page.get_by_role("radio", name=LABELS["moql"]).click()
        expect(page).to_have_url(re.compile("method=moql&"))
        go_to(page, "Shop")
        upload(page, "week.csv", WEEK)
        new_key(page)

    def act(self):
        here = {
            "Solve": [
                *(self.pick_method, self.move_slider, self.move_slider, self.type_seed, self.type_seconds),
                *(self.pick_method, self.move_slider, self.type_seed, self.pick_pace, self.pick_pace),
                *(self.pick_instance, self.run, self.run, self.stop),
            ],
            "Shop": [self.edit_cell] * 5,
            "Compare": [self.pick_instance],
        }
        if self.instance is None:
            for place in ("Solve", "Compare"):
                here[place] += [self.pick_objective, self.pick_objective, self.type_limit] * 2
        self.delay_ms = self.chance.uniform(0, LONGEST_DELAY_MS)
        action = self.chance.choice([*here.get(self.place, []), *[self.change_page] * 3])
        action = self.reload if self.chance.random() < RELOAD_SHARE else action
        if action not in (self.change_page, self.reload):
            self.arrive()
        self.done.append(f"{self.place}: {action.__name__}")
        self.done[-1] += f" {action()}"

    def change_page(self, name=None):
        left, wanted = self.place, name or self.chance.choice(PAGES)
        if wanted in self.passed:  # It may still be on screen, so that arriving there would not show.
            self.arrive()
        self.passed |= {left} - {wanted}
        self.place = wanted
        self.do("click", ".st-key-navigation a", self.place)
        if left == "Shop":  # That page holds a click back until the last edit has arrived.
            self.do("arrive", self.place)
            self.passed = set()
        return self.place

    def arrive(self):
        """It is put off until the next deed, to save a round trip."""
        self.first.append(["arrive", self.place])
        self.passed = set()

    def do(self, *deed):
        steps, self.first = [*self.first, list(deed)], []
        return self.page.evaluate("(how) => hand(...how)", [steps, PATIENCE_MS, self.delay_ms])

    def reload(self):
        if self.place == "Shop":  # Just after an edit, the browser asks first.
            self.page.wait_for_timeout(READING_THE_PROMPT_MS)
        self.page.reload(wait_until="commit")
        self.place = self.do("arrive")
        self.passed = set()

    def edit_cell(self):
        row = self.chance.randrange(len(self.hours))
        showing = self.hours[row]
        self.hours[row] = self.chance.choice([hours for hours in range(1, 300) if hours not in self.hours])
        self.open_shop(None)
        self.do("editCell", row, 2, str(showing), str(self.hours[row]))
        return self.hours

    def open_shop(self, instance):
        """Benchmarks have one method, and the user's own shop another."""
        if (instance is None) != (self.instance is None):
            self.method, self.method_on_other_shops = self.method_on_other_shops, self.method
        self.instance = instance

    def pick_method(self):
        self.method = self.chance.choice(list(LABELS))
        self.do("click", "[class*=st-key-setting-method] button", LABELS[self.method])
        return self.method

    def move_slider(self):
        """It may still be the slider of the method that was just left. Then the change no longer applies."""
        name, key = self.chance.choice(["alpha", "gamma", "epsilon"]), self.chance.choice(["ArrowLeft", "ArrowRight"])
        slider = f"[class*=st-key-setting-][class*=-{name}] input[type=range]"
        classes, before, after = self.do("stepSlider", slider, key)
        drawn_for = re.search(f"st-key-setting-(.*)-{name}", classes)[1]
        if drawn_for == self.method and after != before:
            self.parameters[self.method][name] = after
        return drawn_for, name, before, after

    def type_seed(self):
        self.seed = self.type_into("seed", self.chance.randrange(10_000))
        return self.seed

    def type_seconds(self):
        self.seconds = self.type_into("seconds", self.chance.randrange(1, 5))
        return self.seconds

    def pick_pace(self):
        label, self.pace = self.chance.choice(list(PACES.items()))
        self.do("click", "[class*=st-key-setting-pace] button", label)
        return label

    def pick_instance(self):
        method, self.objectives, self.most_late = self.method, PLAIN, None
        self.open_shop(self.chance.choice(INSTANCES))
        self.do("choose", "[class*=st-key-instance-name] [role=combobox]", self.instance, None)
        if self.method != method and self.place == "Solve":  # Until the pills show that, a click on them means little.
            self.do("see", "[class*=st-key-setting-method] button[aria-checked=true]", LABELS[self.method])
        return self.instance

    def pick_objective(self):
        """Picking the one on the other side swaps the two. A box that still shows the pick has nothing to send."""
        side, name = self.chance.randrange(2), self.chance.choice(list(OBJECTIVES))
        showing = OBJECTIVES[self.objectives[side]]
        self.do("choose", f"[class*=st-key-objective-{side}] [role=combobox]", OBJECTIVES[name], showing)
        self.objectives = self.objectives[::-1] if name == self.objectives[1 - side] else list(self.objectives)
        self.objectives[side] = name
        return side, name

    def type_limit(self):
        self.most_late = self.chance.randrange(4)
        box = "[class*=st-key-limit-late-orders] input"
        self.do("typeInPopover", ".st-key-limits button", box, str(self.most_late))
        return self.most_late

    def run(self):
        self.do("click", ".st-key-top-bar button", "Run")
        values = self.parameters[self.method]
        named = (name for name in values if self.method == "moql" or values[name] != DEFAULTS[self.method][name])
        parts = [LABELS[self.method], *(f"{NAMES[self.method][name]} {values[name]:g}" for name in named)]
        parts += [] if self.most_late is None else [f"late orders ≤ {self.most_late}"]
        self.last_run = self.instance or tuple(self.hours), f"{' · '.join(parts)} · seed {self.seed} ·"
        return self.last_run

    def stop(self):
        self.do("click", ".st-key-top-bar button", "Stop")

    def check(self):
        """The address mirrors the server's state, and the controls and the run's line must agree with it."""
        self.done.append("check")
        self.delay_ms = 0
        self.reach("Solve")
        values = self.parameters[self.method]
        numbers = {**values, "seed": self.seed, "pace": self.pace, "seconds": self.seconds}
        numbers |= {"limit-late-orders": self.most_late, "cycles": CYCLES[self.method]}
        wanted = {"instance": self.instance, "method": self.method}
        wanted["objectives"] = None if self.objectives == PLAIN else ",".join(self.objectives)
        wanted |= {name: None if value is None else f"{value:g}" for name, value in numbers.items()}
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.address(wanted) != wanted and time.monotonic() < deadline:
            self.page.wait_for_timeout(50)
        found = self.address(wanted)
        assert found == wanted, f"The address has {found},\nbut the model has {wanted}"
        for name, value in values.items():
            expect(self.control(f"{self.method}-{name}").locator("input[type=range]")).to_have_value(f"{value:g}")
        expect(self.control("seed").locator("input")).to_have_value(str(self.seed))
        if self.last_run and self.last_run[0] == (self.instance or tuple(self.hours)):
            expect(self.page.locator(".st-key-status")).to_contain_text(self.last_run[1])
        self.reach("Shop")
        expect(self.page.get_by_test_id("stMain")).to_contain_text(f"; {sum(self.hours)} h of work")
        assert not self.shown_errors, f"A page has shown {self.shown_errors}"

    def reach(self, name):
        self.change_page(name)
        self.do("arrive", name)
        self.passed = set()

    def address(self, names):
        query = dict(parse_qsl(urlsplit(self.page.url).query))
        return {name: query.get(name) for name in names}

    def control(self, name):
        return self.page.locator(f"[class*=st-key-setting-{name}]").last

    def type_into(self, name, number):
        self.do("type", f"[class*=st-key-setting-{name}] input", str(number))
        return number
