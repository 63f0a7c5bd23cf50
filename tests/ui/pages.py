"""Driving the pages without a browser."""

import json

import pytest
from streamlit.testing.v1 import AppTest

from moql_core.runs.execution.compiler import Compiler
from moql_core.runs.storage.store import LOCAL_OWNER
from moql_core.ui.session.hosting import start_service
from moql_core.ui.state.owner_state import OwnerState
from tests.browser.driving.harness import ROOT


@pytest.fixture(name="session")
def session_fixture(monkeypatch):
    monkeypatch.setattr(Compiler, "compile_all", lambda self: None)
    service = start_service(shared=False)
    yield service.session(LOCAL_OWNER)
    service.close()


def open_page(script, **query):
    page = AppTest.from_file(ROOT / script, default_timeout=60)
    page.query_params.update(query)
    return again(page)


def solve_page(**query):
    return open_page("dashboard.py", **query)


def again(page):
    assert not page.run().exception
    return page


def opened(session, run):
    session.page_state.change(lambda _: OwnerState(run.instance, run_id=session.keep(run).id))


def button(page, label):
    return next(each for each in page.button if each.label == label)


def part(page, key):
    """The data of a chart or a table."""
    (found,) = (each for each in page.get("bidi_component") if each.proto.id.endswith(f"-{key}"))
    return json.loads(found.proto.json)


def front_figure(page):
    return json.loads(part(page, "front")["figure"])


def page_text(page):
    return " ".join(each.value for each in page.markdown).replace("\\", "")
