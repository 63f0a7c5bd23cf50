"""A user who never waits for an answer, on a busy machine: nothing that they do may be lost, undone or raise.

IMPATIENT_ACTIONS and IMPATIENT_SEED set the length and the course, and IMPATIENT_LOAD the number of busy processes.
"""

import os
import random
import subprocess
import sys

import pytest

from .impatient import ImpatientUser

ACTIONS = int(os.environ.get("IMPATIENT_ACTIONS", 30))
SEED = int(os.environ.get("IMPATIENT_SEED", 6))  # Its course often uses the objectives and limits.
LOAD = int(os.environ.get("IMPATIENT_LOAD", os.cpu_count() or 1))
ACTIONS_BETWEEN_CHECKS = 30
# It ends with its parent, however that ends.
BUSY = "import os, sys\nwhile os.getppid() == int(sys.argv[1]): pass"

WATCH_FOR_ERRORS = """new MutationObserver(() => {
  const errors = document.querySelectorAll("[data-testid=stException], [data-testid=stAlertContentError]");
  errors.forEach((error) => window.reportShown(error.textContent));
}).observe(document, { childList: true, subtree: true });"""


@pytest.fixture
def busy_cores(server):
    processes = [subprocess.Popen([sys.executable, "-c", BUSY, str(os.getpid())]) for _ in range(LOAD)]
    yield
    for process in processes:
        process.kill()
        process.wait()


def test_an_impatient_user_loses_nothing(page, busy_cores):
    shown_errors, chance = set(), random.Random(SEED)
    page.expose_function("reportShown", lambda text: shown_errors.add(text))
    page.add_init_script(WATCH_FOR_ERRORS)
    user = ImpatientUser(page, chance)
    try:
        for count in range(1, ACTIONS + 1):
            user.act()
            page.wait_for_timeout(chance.uniform(0, 300))
            if count % ACTIONS_BETWEEN_CHECKS == 0 or count == ACTIONS:
                user.check()
                assert not shown_errors
    finally:
        print(f"Seed {SEED}, action {count}. The last were:", *user.done[-2 * ACTIONS_BETWEEN_CHECKS :], sep="\n")
