"""One browser's studies are safe from another's, and go when the server is cleared."""

import pytest

from moql_core import InputError, read
from moql_core.runs.storage.database import data_folder
from moql_core.runs.storage.store import LOCAL_OWNER
from moql_core.studies import journal_store
from moql_core.studies.study_file import parse_study


def begun(owner, seeds=1):
    study = parse_study(f'instances = ["ft06"]\nmethods = ["random"]\nseeds = {seeds}\nschedules = 5\n')
    journal_store.journal_for(owner, study, shop=read("ft06")).begin(study.text)


def counts(*owners):
    return [len(journal_store.saved_studies(owner)) for owner in owners]


def test_a_full_server_refuses_to_save_a_new_study_and_deletes_nobodys(monkeypatch):
    begun("a")
    monkeypatch.setattr(journal_store, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="room for studies is full"):
        begun("b")
    begun("a")
    begun(LOCAL_OWNER)
    assert counts("a", "b", LOCAL_OWNER) == [1, 0, 1]


def test_one_browser_cannot_take_all_the_room(monkeypatch):
    monkeypatch.setattr(journal_store, "MAX_BYTES_A_BROWSER", 10)
    begun("a")
    with pytest.raises(InputError, match="delete one"):
        begun("a", seeds=2)
    begun("b")
    assert counts("a", "b") == [1, 1]


def test_clearing_leaves_the_computers_own_study_and_nothing_of_a_browsers():
    for owner in ("a", "b", LOCAL_OWNER):
        begun(owner)
    assert journal_store.delete_shared() == 2
    (own,) = journal_store.saved_studies(LOCAL_OWNER)
    assert set((data_folder() / "studies").iterdir()) == {own.path, own.path.with_suffix(".moql")}
