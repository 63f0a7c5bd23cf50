"""A formula means what Python's arithmetic means, and anything else is refused with its place."""

import math
import random
import re
from pathlib import Path

import pytest

from moql_core import InputError, solve
from moql_core.methods.formulas.language import FUNCTIONS, MAX_LENGTH, MAX_NESTING
from moql_core.methods.formulas.quantities import QUANTITIES
from moql_core.teaching.learning import rule_lesson
from tests.support.shops import plain_shop

SHOP = plain_shop([[(0, 3), (1, 5)]])
KNOWN = {"duration": 3.0, "work_left": 8.0, "now": 0.0}
IN_PYTHON = {"min": min, "max": max, "abs": abs, "sqrt": math.sqrt, "log": math.log, "exp": math.exp}


def value_of(formula):
    return rule_lesson(SHOP, formula).decisions[0].values[0]


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice([*KNOWN, "2", "0.5", "1e-2", "7."])
    shapes = ["{} + {}", "{} - {}", "{} * {}", "{} / {}", "({})", "-{}", "({} if {} else {})", "min({}, {}, {})"]
    shapes += ["max({}, {})", "abs({}) ** 1.5", "sqrt({})", "log({})", "exp(min({}, 3))", "floor({})"]
    shape = rng.choice([*shapes, *(f"({{}} {sign} {{}})" for sign in ("<", "<=", ">", ">=", "==", "!="))])
    return shape.format(*(random_formula(rng, rng.randrange(depth)) for _ in range(3)))


def test_random_formulas_equal_pythons_arithmetic():
    rng, compared = random.Random(1), 0
    for formula in (random_formula(rng, 4) for _ in range(400)):
        try:
            wanted = eval(formula, {**KNOWN, **IN_PYTHON, "floor": math.floor})
        except (ZeroDivisionError, ValueError):
            continue
        assert value_of(formula) == pytest.approx(float(wanted), rel=1e-12), formula
        compared += 1
    assert compared > 300


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("duration / now", 1e100),
        ("-duration / now", -1e100),
        ("duration / -now", 1e100),
        ("now / now", 0),
        ("1 + now / now", 1),
        ("1 / 0 - 1 / 0", 0),
        ("10 ^ 10 ^ 10", 1e100),
        ("exp(1000) * exp(1000)", 1e100),
        ("log(0)", -1e100),
        ("log(-1)", 0),
        ("sqrt(-1)", 0),
        ("(-8) ^ 0.5", 0),
        ("due", 1e100),
        ("6/p", 2),
        ("-2 * duration^2", -18),
        (" 2 × duration\n− work_left ÷ 4", 4),
        ("-" * (MAX_LENGTH - 1) + "1", -1),
        ("1^" * (MAX_LENGTH // 2 - 1) + "1", 1),
        ("(" * MAX_NESTING + "2" + ")" * MAX_NESTING, 2),
    ],
    ids=lambda each: str(each)[:24],
)
def test_stated_results(formula, value):
    assert value_of(formula) == value


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("1 / durtion", "rule, character 5: there is no quantity 'durtion'; did you mean duration?"),
        ("  2^2 + Work_Left", "character 9: there is no quantity 'Work_Left'; did you mean work_left?"),
        ("1/pt", "did you mean duration?"),
        ("time in queue − p", "character 1: the time in the queue is written queue_work"),
        ("ln(duration)", "there is no function 'ln'; did you mean log?"),
        ("1 / objective", "character 5: a rule cannot use objective"),
        ("duration +", "character 10: the formula ends too soon"),
        ("duration + * 2", "character 12: '*' cannot stand here"),
        ("2duration", "character 1: a sign such as * is missing"),
        ("0,5 * duration", "character 2: a comma belongs only in min and max"),
        ("1 / (duration", "character 5: this bracket is never closed"),
        ("duration)", "character 9: this bracket was never opened"),
        ("=duration", "character 1: a formula has no '='"),
        ("min(duration)", "min takes two numbers or more"),
        ("1 < now < 3", "multiply them"),
        ("1e999", "a number is limited to 1e+100"),
        ("duration # now", "character 10: '#' has no meaning"),
        ("ｄuration", "character 1: 'ｄ' has no meaning"),
        ("__import__('os')", "character 12"),
        ("exit()", "there is no function 'exit'"),
        ("duration.real", "is not the arithmetic"),
        ("(job for job in jobs)", "is not the arithmetic"),
        ("True", "is not the arithmetic"),
        (" ", "the formula is empty"),
        ("1+" * 100_000 + "1", "limited to 300 characters"),
        ("(" * 21 + "1" + ")" * 21, "character 21: brackets may be nested 20 deep"),
        (["duration"], "a formula or a function, not a list"),
    ],
    ids=lambda each: str(each)[:24],
)
def test_a_bad_formula_gets_its_place_and_cause(formula, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solve(SHOP, "rules", rule=formula)


@pytest.mark.filterwarnings("error")
def test_any_jumble_is_taken_or_refused_and_nothing_else():
    rng = random.Random(2)
    words = [*"()(),.+-*/^<>=!01 e_j", "duration", "min", "abs", " if ", " else ", " not ", " for ", " is ", "lambda"]
    refused = 0
    for _ in range(3_000):
        try:
            solve(SHOP, "rules", rule="".join(rng.choices(words, k=rng.randint(1, 7))), workers=1)
        except InputError as error:
            refused += str(error).startswith("rule")
    assert 2_000 < refused < 3_000


def test_the_manual_lists_every_name():
    manual = (Path(__file__).parents[3] / "docs" / "formulas.md").read_text(encoding="utf-8")
    assert [name for name, each in QUANTITIES.items() if f"| `{name}` | {each.meaning} |" not in manual] == []
    assert [name for name in FUNCTIONS if f"`{name}(" not in manual] == []
