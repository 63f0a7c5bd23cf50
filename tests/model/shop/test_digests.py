"""Stores and journals hold these digests. The values are those that the released version gives."""

import hashlib
from pathlib import Path

import pytest

from moql_core.formats.runfile.run_file import load_run
from moql_core.model.plan.objectives import objectives_of, problem_key
from moql_core.model.shop import parts
from moql_core.model.time.timeline import Timeline
from moql_core.studies.study_file import parse_study
from tests.support.rule_shops import RULES, rule_shop

FROZEN = Path(__file__).parents[2] / "data" / "frozen"


@pytest.fixture(autouse=True)
def without_names_from_the_code(monkeypatch):
    for kind in (
        Timeline,
        *(each for each in vars(parts).values() if isinstance(each, type) and each.__module__ == parts.__name__),
    ):
        monkeypatch.setattr(kind, "__repr__", lambda _: "renamed")


@pytest.mark.parametrize(
    ("version", "fingerprint", "key"),
    [
        (1, "8997cfd945b09e7c67e13704", "b3a570dfc789af91529203ab"),
        (2, "f4d3bd40ef3875616b2d5d74", "f4d3bd40ef3875616b2d5d74"),
        (3, "a1b86fecc7c0edf2be5509e9", "3525811ae260d004d60cee84"),
        (4, "cdc73f5968b8ddcddd32e8b3", "3d2a42179093a4fba405561c"),
    ],
)
def test_the_shops_of_the_frozen_run_files(version, fingerprint, key):
    shop = load_run((FROZEN / f"run-format-{version}.moql").read_bytes()).run.instance
    assert (shop.fingerprint, problem_key(shop, objectives_of(shop))) == (fingerprint, key)


@pytest.mark.parametrize(
    ("mix", "pinned"),
    [
        ((), "df1f5a4832d15f61"),
        (("due dates",), "1e8bf13fc8903db5"),
        (("changeovers",), "34f1f03ee8e1e88f"),
        (("resources",), "b004f22bce73f3a7"),
        (("assemblies",), "94c672cc765ed81e"),
        (("calendar",), "c1781d66c8dfe937"),
        (RULES, "7081dcfece970f34"),
    ],
)
def test_twenty_shops_with_each_rule(mix, pinned):
    shops = [rule_shop(seed, mix) for seed in range(20)]
    text = " ".join(shop.fingerprint + problem_key(shop, objectives_of(shop)) for shop in shops)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == pinned


@pytest.mark.parametrize(
    ("lines", "key"),
    [
        ('methods=["moql","pasa"]\nseeds=2\nschedules=100', "693fbce158c41099989313c8"),
        (
            'methods=["rules"]\nseeds=1\nseconds=1.5\nobjectives=["flow-time","makespan"]\nlimits={makespan=70}',
            "beb853b02ce8b92976c338d0",
        ),
    ],
)
def test_studies(lines, key):
    assert parse_study(f'instances=["ft06"]\n{lines}').key == key
