import json

import pytest

from tests.pinned import FILE, OUTPUT, PLANNING, RUNS, SHOPS, command_output, planning_digest, seeded_front
from tests.pinned_planning import SEEDS


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize("shop", SHOPS)
def test_a_seed_gives_the_pinned_front(shop, run):
    assert seeded_front(shop, run) == json.loads(FILE.read_text())[shop][run]


@pytest.mark.parametrize("job", SEEDS)
def test_planning_gives_the_pinned_plans_and_words(job):
    assert planning_digest(job) == json.loads(PLANNING.read_text())[job.__name__]


def test_the_command_prints_and_stores_the_pinned_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command_output() == OUTPUT.read_text(encoding="utf-8")
