"""The example notebooks' cells are plain Python, so they run here without Jupyter."""

import ast
import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "docs" / "notebooks"


def ran(name):
    """The notebook's variables. A cell's last expression is shown, as Jupyter would."""
    variables = {}
    for cell in json.loads((FOLDER / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert (cell["outputs"], cell["execution_count"]) == ([], None), "Clear the outputs before committing."
            exec(compile(ast.Interactive(ast.parse("".join(cell["source"])).body), name, "single"), variables)
    return variables


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.displayhook", repr)


def test_first_steps():
    found = ran("first-steps")
    assert len(found["run"].front) > 1
    assert "precedence" in {violation.rule for violation in found["verdict"].violations}
    assert Path("first-steps.moql").exists()


def test_the_trained_agent_beats_the_untrained_one_on_other_shops():
    mean = ran("training-an-agent")["gaps"].loc["mean"]
    assert mean["trained"] < 0.7 * mean["untrained"]


def test_what_the_notebook_says_of_each_reward_is_so():
    found = ran("better-reward")
    assert found["published"].front.points == found["written_out"].front.points
    paper, final_only, against_average, one_state = found["means"].to_numpy()
    assert (against_average < one_state).all() and (one_state < paper).all() and (paper < final_only).all()
    assert found["stopped"].cycles < 20_000 and found["stopped"].front[0].makespan <= 656
