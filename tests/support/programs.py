"""Programs from outside Python that some tests run."""

import os
import shutil

import pytest


def program(name, package):
    """Its path. Without it the test is skipped, except in CI, where it fails."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not found:
        advice = f"This test needs {name}. Install it with your package manager (apt install {package})."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    return found
