"""The manual's tables are the promise, so they are what is tested."""

import inspect
import re
from pathlib import Path

import pytest

import moql_core as moql
from moql_core.formats.reading import read_bytes
from moql_core.studies.study_file import parse_study
from tests.support.shops import square_shop

DOCS = Path(__file__).parents[1] / "docs"
MANUAL = (DOCS / "programmer/python-api.md").read_text(encoding="utf-8")
FUNCTIONS = dict(re.findall(r"^\| `([a-z_]+)\((.*?)\)` \|", MANUAL, re.MULTILINE))
TYPES = {
    name: re.findall("`(.+?)`", row) for name, row in re.findall(r"^\| `([A-Z]\w+)` \|(.+?)\|", MANUAL, re.MULTILINE)
}


def test_the_exports_are_exactly_those_in_the_manual():
    assert sorted([*FUNCTIONS, *TYPES]) == moql.__all__ == dir(moql)
    assert list(FUNCTIONS) == [
        "read",
        "generate",
        "solve",
        "replan",
        "check",
        "compare",
        "load",
        "stored_front",
        "study",
    ]
    assert list(TYPES) == [
        "Instance",
        "Run",
        "Front",
        "Schedule",
        "Comparison",
        "Score",
        "Verdict",
        "StudyResult",
        "InputError",
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_signatures(name):
    signature = inspect.signature(getattr(moql, name))
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.name == "method" else p.default)
        for p in signature.parameters.values()
    ]
    assert str(inspect.Signature(bare)) == f"({FUNCTIONS[name]})"


def test_every_promised_attribute_exists():
    run = moql.solve(moql.read("ft06"), "rules")
    comparison = moql.compare(run)
    with pytest.raises(ValueError, match="no such file") as caught:
        moql.read("no such shop")
    verdict = moql.check(run.instance, run.front[0].to_frame().assign(start=0))
    study = moql.study(run.instance, {"one": lambda *_: run, "other": lambda *_: run}, seeds=2)
    examples = run.instance, run, run.front, run.front[0], comparison, comparison.scores[0], verdict
    examples += study, caught.value
    for (name, promised), example in zip(TYPES.items(), examples, strict=True):
        assert isinstance(example, getattr(moql, name))
        for path in promised:
            assert eval(f"example.{path.replace('[]', '[0]')}") is not None


def test_the_manuals_python_example(capsys):
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], {})
    first, ours, theirs = capsys.readouterr().out.splitlines()
    assert (first.split()[0], ours.split()[:2], theirs.split()[:2]) == ("666", ["MOQL", "0.0"], ["PASA", "0.0"])


def test_the_manuals_own_method():
    example = re.search(r"```python\n(import random.*?)\nresult =", MANUAL, re.DOTALL)[1]
    exec(example, names := {"moql": moql})
    assert moql.study("ft06", names["random_order"], seeds=3).to_frame().makespan.nunique() == 3


def test_the_manuals_three_layouts_are_one_shop():
    (row,) = (line for line in (DOCS / "input-formats.md").read_text(encoding="utf-8").splitlines() if "<br>" in line)
    texts = [cell.replace("`", "").replace("<br>", "\n") for cell in row.strip("| ").split("|")]
    assert len(texts) == 3
    assert len({read_bytes(text.encode(), "x").instance.fingerprint for text in texts}) == 1


def test_the_manuals_study_file():
    text = re.search(r"```toml\n(.*?)```", (DOCS / "lecturer/studies.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    study = parse_study(text, lambda name, options: square_shop(name, 2, 2))
    assert (len(study.instances), len(study.variants), len(study.trials)) == (8, 4, 320)
