"""A user who never waits for an answer, on a busy machine: nothing that they do may be lost, undone or raise.

IMPATIENT_ACTIONS and IMPATIENT_SEED set the length and the course, and IMPATIENT_LOAD the number of busy processes.
With `pytest -s`, it says how far it is after each check.
"""

import os
import random
import statistics
import subprocess
import sys
import time

import pytest

from .driving.impatient import ImpatientUser

ACTIONS = int(os.environ.get("IMPATIENT_ACTIONS", 30))
SEED = int(os.environ.get("IMPATIENT_SEED", 6))  # Its course often uses the objectives and limits.
LOAD = int(os.environ.get("IMPATIENT_LOAD", os.cpu_count() or 1))
ACTIONS_BETWEEN_CHECKS = 30
LONGEST_GAP_SECONDS = 0.3
# It ends with its parent, however that ends.
BUSY = "import os, sys\nwhile os.getppid() == int(sys.argv[1]): pass"


@pytest.fixture
def busy_cores(server):
    processes = [subprocess.Popen([sys.executable, "-c", BUSY, str(os.getpid())]) for _ in range(LOAD)]
    yield
    for process in processes:
        process.kill()
        process.wait()


def pace(seconds):
    """An action takes longer than the gap if its control is not yet on screen."""
    prompt = statistics.mean(each <= LONGEST_GAP_SECONDS for each in seconds)
    return f"They took {sum(seconds):.0f} s, median {statistics.median(seconds):.2f} s; {prompt:.0%} kept to the gap."


def test_an_impatient_user_loses_nothing(page, busy_cores, tmp_path):
    chance, seconds = random.Random(SEED), []
    user = ImpatientUser(page, chance)
    try:
        for count in range(1, ACTIONS + 1):
            began = time.monotonic()
            user.act()
            seconds.append(time.monotonic() - began)
            # The time that a busy page took to accept the action counts towards the gap.
            time.sleep(max(0, chance.uniform(0, LONGEST_GAP_SECONDS) - seconds[-1]))
            if count % ACTIONS_BETWEEN_CHECKS == 0 or count == ACTIONS:
                user.check()
                print(f"{count} actions are right. {pace(seconds)}", flush=True)
    except Exception:
        page.screenshot(path=(picture := tmp_path / "page.png"))
        print(f"{page.url} is in {picture}. Its console said:", *map(str, page.console_messages()[-10:]), sep="\n")
        print(f"Seed {SEED}, action {count}. The last were:", *user.done[-2 * ACTIONS_BETWEEN_CHECKS :], sep="\n")
        raise
