import os

import pytest
from hypothesis import HealthCheck, settings

# Shops take the local time zone, here and in the commands and browsers that the tests start.
os.environ["TZ"] = "UTC"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_data_folder(tmp_path, monkeypatch):
    """No test may touch the runs of whoever is testing."""
    monkeypatch.setenv("MOQL_DATA_DIR", str(tmp_path / "moql-data"))
