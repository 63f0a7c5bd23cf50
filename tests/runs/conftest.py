import threading
from dataclasses import replace

import pytest

from moql_core.methods.catalogue import METHODS
from moql_core.runs.execution.limits import ONE_USER, SHARED
from moql_core.runs.session import service

from .support import Held


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Starts a service; given limits, a shared one with those changed."""
    monkeypatch.setattr(service, "ROUND_SECONDS", 0.01)
    started = []

    def start(folder=tmp_path, workers=2, **limits):
        started.append(service.Service(replace(SHARED, **limits) if limits else ONE_USER, folder, workers))
        return started[-1]

    yield start
    for each in started:
        each.close()


@pytest.fixture
def session(serve):
    return serve().session("ann")


@pytest.fixture
def held(serve, monkeypatch):
    monkeypatch.setitem(METHODS, Held.name, Held)
    Held.leave, Held.inside = threading.Semaphore(0), threading.Event()
    yield Held
    Held.leave.release(10_000)
