from dataclasses import replace

from moql_core import read
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES
from moql_core.runs.execution.limits import SHARED
from moql_core.runs.storage.kept_files import KeptFile, KeptFiles
from moql_core.runs.storage.store import LOCAL_OWNER, Store
from moql_core.ui.state.compare_files import saved_choices
from tests.runs.support import until

from .test_migrations import frozen_store


def file(name, size=1):
    return KeptFile("hand-in", "f00d", name, b"x" * size, "ft06")


def test_two_dashboards_keep_each_others_files_and_clearing_spares_the_local_owner(tmp_path):
    store = Store(tmp_path)
    first, second, guest = (KeptFiles(store, owner) for owner in (LOCAL_OWNER, LOCAL_OWNER, "ann"))
    first.change([file("b"), file("gone")])
    second.change([file("a")], [file("gone")])
    guest.change([file("a", 9)])
    assert (first.stored("hand-in"), first.stored("policy")) == ([file("b"), file("a")], [])
    assert store.size("ann") == 10
    store.delete_shared()
    assert (len(first.stored("hand-in")), guest.stored("hand-in")) == (2, [])


def test_a_file_past_the_allowance_is_saved_once_another_makes_room(tmp_path):
    files = KeptFiles(Store(tmp_path, replace(SHARED, stored=1_000)), "ann")
    files.change([file("old", 600)])
    files.change([file("new", 600)])
    assert "a browser may store 1 kB" in files.failure
    assert files.stored("hand-in") == [file("old", 600)]
    files.change([], [file("old", 600)])
    assert (files.failure, files.stored("hand-in")) == ("", [file("new", 600)])


def test_saving_picks_up_by_itself_once_the_store_is_mended(serve, tmp_path, monkeypatch):
    monkeypatch.setattr("moql_core.runs.storage.kept_files.CHECKPOINT_SECONDS", 0)
    (folder := tmp_path / "data").write_text("in the way")
    files = serve(folder).session("ann").files
    files.change([file("a")])
    assert "cannot be used" in files.failure
    folder.unlink()
    until(lambda: not files.failure)
    assert files.stored("hand-in") == [file("a")]


def test_the_frozen_store_of_version_6_has_its_policy_hand_in_and_front(serve, tmp_path):
    frozen_store(tmp_path, 6)
    session = serve(tmp_path).session(LOCAL_OWNER)
    assert [policy.name for policy in session.policies.kept] == ["mine.policy"]
    choice = saved_choices(session.files)[read("ft06").fingerprint]
    assert (choice.instance_name, choice.hand_ins["ana.csv"].count(b"\n")) == ("ft06", 37)
    assert choice.uploads["paper.csv"][:3] == (((55, 301), (64, 265.5)), DEFAULT_OBJECTIVES, read("ft06").fingerprint)
