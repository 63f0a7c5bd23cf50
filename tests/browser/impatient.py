"""What the impatient user can do, each with its effect on a plain model that shares no code with the pages."""

import re
import time
from contextlib import suppress
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from .actions import new_key, visit
from .harness import PATIENCE_MS
from .shop_actions import edit_cell, upload

LABELS = {"moql-plus": "MOQL+", "moql": "MOQL as published"}
DEFAULTS = {
    "moql-plus": {"alpha": 1, "gamma": 0.9, "epsilon": 0.95},
    "moql": {"alpha": 0.1, "gamma": 0.8, "epsilon": 0.2},
}
PACES = {"Slow": 20, "Watch": 5, "Full speed": 0}
INSTANCES = ["ft06", "la01", "la03"]
PAGES = ["Solve", "Solve", "Solve", "Solve", "Shop", "Shop", "Compare", "Plan", "Learn", "Study", "Runs"]
WEEK = "job,machine,hours,due\nA,Saw,1,2\nB,Saw,2,2\nC,Mill,4,5\n"
OBJECTIVES = {"makespan": "Makespan", "flow-time": "Flow time", "tardiness": "Tardiness", "late-orders": "Late orders"}
PLAIN = ["makespan", "flow-time"]
READING_THE_PROMPT_MS = 300
SEARCH_TRIES = 10

# These act in one go on what is on screen, as a hand does. Playwright's own would wait for the page to calm down.
CLICK = "(element) => element.isConnected && (element.click(), true)"
STEP_SLIDER = """async (slider, key) => {
  const before = slider.value, owner = slider.closest("[class*=st-key-setting-]").className;
  slider.focus();
  for (const type of ["keydown", "keyup"]) slider.dispatchEvent(new KeyboardEvent(type, { key, bubbles: true }));
  await null;
  return [owner, Number(before), Number(slider.value)];
}"""


def click(control):
    while not control.evaluate(CLICK):
        pass


class ImpatientUser:
    """`instance` is None for the user's own shop, whose cells hold `hours`."""

    def __init__(self, page, chance):
        self.page, self.chance, self.done = page, chance, []
        self.place, self.instance, self.method = "Shop", None, "moql-plus"
        self.parameters = {method: dict(values) for method, values in DEFAULTS.items()}
        self.seed, self.seconds, self.pace = 1, None, 5
        self.last_run, self.passed = None, set()
        self.hours, self.objectives, self.most_late = [1, 2, 4], PLAIN, None
        visit(page, "/Shop")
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
        action = self.chance.choice([*here.get(self.place, []), *[self.change_page] * 3])
        action = self.reload if self.chance.random() < 0.03 else action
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
        click(self.page.locator(".st-key-navigation").get_by_role("link", name=self.place).first)
        if left == "Shop":  # That page holds a click back until the last edit has arrived.
            self.arrive()
        return self.place

    def arrive(self):
        expect(self.page.locator(".st-key-this-page").filter(has_text=self.place).first).to_be_visible()
        self.passed = set()

    def reload(self):
        if self.place == "Shop":  # Just after an edit, the browser asks first.
            self.page.wait_for_timeout(READING_THE_PROMPT_MS)
        self.page.reload(wait_until="commit")
        self.place = self.page.locator(".st-key-this-page p").first.inner_text()
        self.passed = set()

    def edit_cell(self):
        row = self.chance.randrange(len(self.hours))
        self.hours[row] = self.chance.choice([hours for hours in range(1, 300) if hours != self.hours[row]])
        self.instance = None
        edit_cell(self.page, row, 2, str(self.hours[row]))
        return self.hours

    def pick_method(self):
        self.method = self.chance.choice(list(LABELS))
        click(self.control("method").get_by_text(LABELS[self.method], exact=True))
        return self.method

    def move_slider(self):
        """It may still be the slider of the method that was just left. Then the change no longer applies."""
        name, key = self.chance.choice(["alpha", "gamma", "epsilon"]), self.chance.choice(["ArrowLeft", "ArrowRight"])
        slider = self.page.locator(f"[class*=st-key-setting-][class*=-{name}] input[type=range]").last
        classes, before, after = slider.evaluate(STEP_SLIDER, key)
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
        click(self.control("pace").get_by_text(label, exact=True))
        return label

    def pick_instance(self):
        self.instance, self.objectives, self.most_late = self.chance.choice(INSTANCES), PLAIN, None
        box = self.page.get_by_role("combobox", name="Instance", exact=True)
        return self.choose(box, self.instance, typed=True)

    def pick_objective(self):
        """Picking the one on the other side swaps the two. A box that still shows the pick has nothing to send."""
        side, name = self.chance.randrange(2), self.chance.choice(list(OBJECTIVES))
        box = self.page.locator(f"[class*=st-key-objective-{side}]").last.get_by_role("combobox")
        expect(box).to_have_value(OBJECTIVES[self.objectives[side]])
        self.objectives = self.objectives[::-1] if name == self.objectives[1 - side] else list(self.objectives)
        self.objectives[side] = name
        return side, self.choose(box, OBJECTIVES[name])

    def type_limit(self):
        self.most_late = self.chance.randrange(4)
        box = self.page.locator("[class*=st-key-limit-late-orders] input").last
        opener = self.page.locator(".st-key-limits button").last
        for _ in range(SEARCH_TRIES):
            if not box.is_visible():
                click(opener)
            with suppress(PlaywrightTimeout):
                box.fill(str(self.most_late), timeout=PATIENCE_MS / SEARCH_TRIES)
                self.page.keyboard.press("Enter")
                click(opener)
                return self.most_late
        raise AssertionError("the limits never opened")

    def choose(self, box, text, typed=False):
        option = self.page.get_by_role("option").filter(has_text=text).first
        for _ in range(SEARCH_TRIES):
            box.click(force=True)
            if typed:
                box.fill(text)
            # The list can be closed again on a page that is still being laid out.
            with suppress(PlaywrightTimeout):
                option.click(force=True, timeout=PATIENCE_MS / SEARCH_TRIES)
                return text
        raise AssertionError(f"{text} was never offered")

    def run(self):
        click(self.button("Run").first)
        values = self.parameters[self.method]
        symbols = f"α {values['alpha']:g} · γ {values['gamma']:g} · ε {values['epsilon']:g}"
        symbols += "" if self.most_late is None else f" · late orders ≤ {self.most_late}"
        self.last_run = self.instance or tuple(self.hours), f"{LABELS[self.method]} · {symbols} · seed {self.seed} ·"
        return self.last_run

    def stop(self):
        click(self.button("Stop").first)

    def check(self):
        """The address mirrors the server's state, and the controls and the run's line must agree with it."""
        self.done.append("check")
        self.change_page("Solve")
        self.arrive()
        values = self.parameters[self.method]
        numbers = {**values, "seed": self.seed, "pace": self.pace, "seconds": self.seconds}
        numbers["limit-late-orders"] = self.most_late
        wanted = {"instance": self.instance, "method": self.method}
        wanted["objectives"] = None if self.objectives == PLAIN else ",".join(self.objectives)
        wanted |= {name: None if value is None else f"{value:g}" for name, value in numbers.items()}
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.address(wanted) != wanted and time.monotonic() < deadline:
            self.page.wait_for_timeout(50)
        assert self.address(wanted) == wanted
        for name, value in values.items():
            expect(self.control(f"{self.method}-{name}").locator("input[type=range]")).to_have_value(f"{value:g}")
        expect(self.control("seed").locator("input")).to_have_value(str(self.seed))
        if self.last_run and self.last_run[0] == (self.instance or tuple(self.hours)):
            expect(self.page.locator(".st-key-status")).to_contain_text(self.last_run[1])
        self.change_page("Shop")
        self.arrive()
        expect(self.page.get_by_text(f"; {sum(self.hours)} h of work")).to_be_visible()

    def address(self, names):
        query = dict(parse_qsl(urlsplit(self.page.url).query))
        return {name: query.get(name) for name in names}

    def control(self, name):
        return self.page.locator(f"[class*=st-key-setting-{name}]").last

    def button(self, label):
        buttons = self.page.locator(".st-key-top-bar button")
        return buttons.filter(has=self.page.get_by_text(label, exact=True)).locator("visible=true")

    def type_into(self, name, number):
        box = self.control(name).locator("input")
        box.fill(str(number))
        self.page.keyboard.press("Enter")
        return number
