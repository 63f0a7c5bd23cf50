"""moql train and --policy, as a script sees them."""

import json
import subprocess
import sys
from pathlib import Path

import moql_core as moql
from moql_core.methods.policy.training import Trainer
from moql_core.methods.policy.weights import dump_policy, read_policy, shipped_policy
from moql_core.runs.storage.store import Store
from tests.cli.running import (
    command,
    in_a_scratch_folder,  # noqa: F401
)
from tests.runs.support import until
from tests.support.policies import random_policy

ROOT = Path(__file__).parents[2]
SAVING_ALWAYS = "from moql_core.cli import main, train; train.SAVE_SECONDS = 0; main()"


def test_a_killed_training_goes_on_to_the_same_file(monkeypatch):
    line, killed = "train --like ft06 --steps 60 --seed 5", Path("trained.policy")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    with subprocess.Popen([sys.executable, "-c", SAVING_ALWAYS, *line.split(), "--workers", "2"]) as process:
        try:
            until(killed.exists)
        finally:
            process.kill()
    done = read_policy(killed).steps_done
    assert 0 < done < 60
    assert f"{done} of 60 steps are saved already" in command(f"{line} --workers 1").stderr

    trainer = Trainer(5, 60, moql.read("ft06"), shipped_policy())
    for _ in range(60):
        trainer.step()
    assert killed.read_bytes() == dump_policy(trainer.policy)
    assert f"holds the policy {trainer.policy.fingerprint}" in command(line).stdout


def test_only_force_writes_over_other_work_and_nothing_writes_over_the_shop_or_the_store():
    Path("shop.txt").write_text("1 1\n0 5\n")
    Path("other.policy").write_bytes(other := dump_policy(random_policy(1)))
    line = "train --like shop.txt --steps 1 --out"
    Path("notes.txt").write_text("Order more steel")
    assert "would be overwritten (this is not a policy file" in command(f"{line} notes.txt", 2).stderr
    assert "the shop itself" in command(f"{line} shop.txt --force", 2).stderr
    assert "holds another training" in command(f"{line} other.policy", 2).stderr
    assert (Path("shop.txt").read_text(), Path("other.policy").read_bytes()) == ("1 1\n0 5\n", other)
    command(f"{line} other.policy --force")
    assert read_policy(Path("other.policy")).course.start == shipped_policy().fingerprint

    command("solve shop.txt --method rules")
    assert "the store itself" in command([*line.split(), str(Store().database.path), "--force"], 2).stderr


def test_solve_uses_the_file_and_says_so_and_refuses_a_damaged_one():
    policy, line = random_policy(1), "solve ft06 --method policy --cycles 3 --policy a.policy"
    assert "a.policy: it cannot be read" in command(line, 2).stderr
    Path("a.policy").write_bytes(dump_policy(policy))
    said, label = json.loads(command(f"{line} --json").stdout), f"a.policy ({policy.fingerprint})"
    expected = moql.solve(moql.read("ft06"), "policy", cycles=3, policy=policy).front.points
    assert [(each["makespan"], each["flow_time"], each["found_by"]) for each in said["front"]] == [
        (*point, "the agents") for point in expected
    ]
    assert said["policy"] == label
    table = command(line).stdout
    assert f"Policy: {label}" in table
    assert table.count("the agents") == len(expected)
    Path("a.policy").write_bytes(dump_policy(policy)[:-50])
    assert "a.policy: the file is damaged" in command(line, 2).stderr
