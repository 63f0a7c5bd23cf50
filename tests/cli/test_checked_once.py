"""In a large shop, the checker takes longer than anything else that a command does."""

import pytest
from click.testing import CliRunner

from moql_core import read, solve
from moql_core.cli import main
from moql_core.model.errors import InputError
from moql_core.model.plan import schedule as module


@pytest.mark.parametrize(
    "line", ["plan shop.moql --csv plan.csv", "solve fabrication-shop --cycles 6 --json --no-save"]
)
def test_a_command_checks_no_plan_twice(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not CliRunner().invoke(main, "solve fabrication-shop --cycles 6 --no-save --out shop.moql").exit_code
    checked, check = [], module.check

    def noting(shop, starts, machines, staffing):
        checked.append((*starts, *machines))
        return check(shop, starts, machines, staffing)

    monkeypatch.setattr(module, "check", noting)
    assert not CliRunner().invoke(main, line).exit_code
    assert len(checked) == len(set(checked)) > 0


def test_what_is_known_of_a_plan_vouches_for_no_other_plan_or_point():
    good = solve(read("ft06"), "rules").front[0]
    with pytest.raises(InputError, match="starts before"):
        module.Schedule(good.instance, good.starts * 0, good.machines, good.point).placements()
    with pytest.raises(InputError, match="as stated"):
        module.Schedule(good.instance, good.starts, good.machines, (1, 1)).placements()
