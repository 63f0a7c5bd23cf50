"""The store under a crash, a full disk, a read-only folder and damage: solving goes on, and nothing is overwritten."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from moql_core.model.errors import InputError
from moql_core.model.plan.objectives import FLOW_TIME, LATE_ORDERS, MAKESPAN
from moql_core.model.plan.run import Settings
from moql_core.runs.status import Status, Summary
from moql_core.runs.storage.database import FILE_NAME, Database, data_folder
from moql_core.runs.storage.notes import Notes
from moql_core.runs.storage.store import LOCAL_OWNER, Store, save_own_run

from ...support.welding import RUN
from ..support import ENDLESS, SHOP, content, ended, small_run, until

FROZEN = Path(__file__).parents[2] / "data" / "frozen" / "store-v1.sqlite3"
NOBODY = 65_534


def filled(folder, count=3):
    store = Store(folder)
    for seed in range(count):
        store.put("ann", Summary.new(small_run(seed), Status.FINISHED), small_run(seed))
    return store


def run_sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def solves_without_saving(service, words):
    session = service.session("ann")
    live = ended(session.start(SHOP, Settings("random", cycles=30)))
    assert (live.status, content(live.run)) == (Status.FINISHED, content(small_run()))
    assert words in session.not_saving
    assert live.id in [row.id for row in session.listing()]
    session.rename(live.id, "still mine")
    assert session.run_file(live.id)
    session.remember("columns", "A is the job")
    assert (session.recall("columns"), session.recall("other")) == ("A is the job", None)
    return live


def test_the_data_folder_is_the_users_unless_the_variable_says_otherwise(monkeypatch, tmp_path):
    monkeypatch.setenv("MOQL_DATA_DIR", str(tmp_path))
    assert data_folder() == tmp_path
    monkeypatch.delenv("MOQL_DATA_DIR")
    assert data_folder().name == "moql"
    assert data_folder() != tmp_path


def test_the_frozen_store_of_version_1_opens_and_takes_new_runs(tmp_path):
    shutil.copy(FROZEN, tmp_path / FILE_NAME)
    store = Store(tmp_path)
    cut_off, finished = store.summaries(LOCAL_OWNER)
    assert (cut_off.status, cut_off.method, cut_off.unit) == (Status.INTERRUPTED, "random", "h")
    summary, run = store.get(LOCAL_OWNER, finished.id)
    assert summary == finished
    assert (summary.name, summary.chosen, summary.best) == ("Lunes «1»", (7, 12), (7, 12))
    assert [(each.point, each.starts.tolist()) for each in run.front] == [((7, 12), [0, 4, 0, 4])]
    assert Notes(store.database, LOCAL_OWNER).recall("columns") == "A is the job"
    assert store.get(LOCAL_OWNER, cut_off.id)[1].instance.calendar
    store.put(LOCAL_OWNER, Summary.new(small_run(), Status.FINISHED), small_run())
    assert len(store.summaries(LOCAL_OWNER)) == 3


def test_the_frozen_store_of_version_3_knows_each_runs_objectives(tmp_path):
    shutil.copy(FROZEN.with_name("store-v3.sqlite3"), tmp_path / FILE_NAME)
    store = Store(tmp_path)
    (row,) = store.summaries("ann")
    assert (row.objectives, row.chosen, row.best_of(MAKESPAN)) == ((FLOW_TIME, MAKESPAN), (12, 7), 7)
    assert store.get("ann", row.id)[0] == row


def test_the_frozen_store_of_version_4_lists_a_run_with_the_limits_that_it_missed(tmp_path):
    shutil.copy(FROZEN.with_name("store-v4.sqlite3"), tmp_path / FILE_NAME)
    store = Store(tmp_path)
    (row,) = store.summaries("bob")
    assert row.name == "welding, random, tardiness and changeover, late-orders at most 0, seed 1"
    assert (row.best, row.limits, row.keeps_limits) == ((2.5, 3), ((LATE_ORDERS, 0),), False)
    summary, run = store.get("bob", row.id)
    assert (summary, run.settings) == (row, RUN.settings)
    assert row.problem != row.fingerprint
    assert all(old.problem == old.fingerprint and old.keeps_limits for old in store.summaries(LOCAL_OWNER))


def test_one_owner_cannot_overwrite_anothers_run(tmp_path):
    store = filled(tmp_path, 1)
    (summary,) = store.summaries("ann")
    with pytest.raises(InputError, match="no such run"):
        store.put("bob", summary, small_run(5))
    assert not store.rename("bob", summary.id, "x")
    assert not store.delete("bob", summary.id)
    assert store.get("ann", summary.id)[0] == summary


def test_notes_outlast_the_server_for_their_owner_alone_and_the_oldest_go(serve, monkeypatch):
    monkeypatch.setattr("moql_core.runs.storage.notes.MAX_NOTES", 3)
    ann = serve().session("ann")
    for key, text in ["a1", "b2", "c3", "a4", "d5", ("c", "long" * 10_000)]:
        ann.remember(key, text)
    service = serve()
    assert [service.session("ann").recall(key) for key in "abcd"] == ["4", None, None, "5"]
    assert service.session("bob").recall("a") is None


def test_names_are_data(tmp_path):
    store, name = Store(tmp_path), "'); DROP TABLE runs; -- 0071"
    store.put("ann", Summary.new(small_run(), Status.FINISHED, name + "\x1b\ud800"), small_run())
    assert [row.name for row in store.summaries("ann")] == [name]


def test_deleting_gives_the_disk_its_room_back(tmp_path):
    store = filled(tmp_path, 30)
    before = store.database.path.stat().st_size
    assert store.delete_shared() == 30
    assert store.database.path.stat().st_size == filled(tmp_path / "one", 1).database.path.stat().st_size < before


def test_after_kill_9_a_finished_run_is_there_and_a_running_one_goes_on_from_its_checkpoint(serve, tmp_path):
    script = """if True:
        import sys, time
        from pathlib import Path
        from moql_core.runs.session.service import Service
        from tests.runs.support import SHOP, Settings, ended
        session = Service(folder=Path(sys.argv[1])).session("ann")
        session.start(SHOP, Settings("random", cycles=40), pace_seconds=10**6)
        while not session.stored_size():
            time.sleep(0.01)
        ended(session.start(SHOP, Settings("random", cycles=30)))
        print("finished", flush=True)
        time.sleep(120)
    """
    small_run()
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], cwd=FROZEN.parents[3], stdout=-1) as server:
        said = server.stdout.readline()
        server.kill()
    assert said.strip() == b"finished"
    session = serve().session("ann")
    finished, cut_off = (session.open(row.id) for row in session.listing())
    assert (finished.status, content(finished.run)) == (Status.FINISHED, content(small_run()))
    assert (cut_off.status, content(cut_off.run)) == (Status.INTERRUPTED, content(small_run(cycles=1)))
    cut_off.resume()
    assert content(ended(cut_off).run) == content(small_run(cycles=40))


def test_checkpoints_follow_a_running_run(serve, tmp_path, monkeypatch):
    monkeypatch.setattr("moql_core.runs.storage.saver.CHECKPOINT_SECONDS", 0.01)
    live = serve().session("ann").start(SHOP, ENDLESS)
    (first,) = until(lambda: Store(tmp_path).summaries("ann"))
    until(lambda: Store(tmp_path).summaries("ann")[0].cycles > first.cycles)
    assert live.active


def test_a_full_disk_loses_nothing_and_saving_picks_up_when_there_is_room(serve, tmp_path, monkeypatch):
    monkeypatch.setattr("moql_core.runs.storage.saver.CHECKPOINT_SECONDS", 0.01)
    store, connect = filled(tmp_path), Database._connect

    def connect_to_full_disk(database):
        connection = connect(database)
        connection.execute("PRAGMA max_page_count = 1")  # SQLite raises it to the present size.
        return connection

    with monkeypatch.context() as full:
        full.setattr(Database, "_connect", connect_to_full_disk)
        with pytest.raises(InputError, match="the disk is full"):
            filled(tmp_path, 30)
        before, service = store.summaries("ann"), serve()
        live = solves_without_saving(service, "the disk is full")
        assert [store.get("ann", row.id)[0] for row in store.summaries("ann")] == before
    until(lambda: not service.session("ann").not_saving)
    assert store.get("ann", live.id)[0].name == "still mine"


@contextmanager
def without_privilege():
    """Root may write anywhere."""
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root:
        os.seteuid(NOBODY)
    try:
        yield
    finally:
        if is_root:
            os.seteuid(0)


def test_a_read_only_folder_still_opens_its_runs(serve):
    with tempfile.TemporaryDirectory() as name:
        path = filled(Path(name)).database.path
        before = path.read_bytes()
        ended(serve().session("ann").start(SHOP, Settings("random", cycles=1)))  # Loads all that a run imports.
        path.chmod(0o444)
        path.parent.chmod(0o555)
        with without_privilege():
            service = serve(path.parent)
            assert "cannot be written" in service.session("ann").not_saving
            solves_without_saving(service, "cannot be written")
            assert content(service.session("ann").open(service.session("ann").listing()[-1].id).run) == content(
                small_run(0)
            )
            service.close()
        assert path.read_bytes() == before


def test_a_data_folder_that_cannot_be_made(serve, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("mine")
    solves_without_saving(serve(tmp_path / "file" / "below"), "the data folder cannot be used")
    monkeypatch.setenv("MOQL_DATA_DIR", str(tmp_path / "file"))
    assert save_own_run(small_run()).startswith("This run was not saved: the data folder cannot be used")
    assert (tmp_path / "file").read_text() == "mine"


def zero_last_page(path):
    path.write_bytes(path.read_bytes()[:-4096] + bytes(4096))


@pytest.mark.parametrize(
    "harm, words",
    [
        (lambda path: path.write_text("not a database, but somebody's notes\n" * 40), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9_000]), "damaged"),
        (zero_last_page, "damaged"),
        (lambda path: run_sql(path, "DROP TABLE run_files"), "damaged"),
        (lambda path: run_sql(path, "PRAGMA user_version = 999"), "newer MOQL"),
        (lambda path: run_sql(path, "PRAGMA application_id = 7"), "not a store of MOQL's"),
    ],
)
def test_a_damaged_or_foreign_store_is_left_byte_for_byte(serve, tmp_path, harm, words):
    path = filled(tmp_path).database.path
    harm(path)
    before, service = path.read_bytes(), serve()
    solves_without_saving(service, words)
    service.close()
    assert path.read_bytes() == before


def test_moving_a_damaged_store_away_begins_a_new_one_with_the_runs_that_waited(serve, tmp_path, monkeypatch):
    monkeypatch.setattr("moql_core.runs.storage.saver.CHECKPOINT_SECONDS", 0.01)
    monkeypatch.setattr("moql_core.runs.session.service.STORE_CHECK_SECONDS", 0.01)
    path = filled(tmp_path).database.path
    zero_last_page(path)
    service = serve()
    live = solves_without_saving(service, "damaged")
    path.rename(tmp_path / "kept")
    until(lambda: not service.session("ann").not_saving)
    assert [row.id for row in Store(tmp_path).summaries("ann")] == [live.id]


def test_a_damaged_line_of_the_list_hides_neither_its_own_run_nor_the_others(tmp_path):
    store = filled(tmp_path)
    run_sql(store.database.path, "UPDATE runs SET created = 1e300, status = 'finishec' WHERE seed = 1")
    damaged, *others = store.summaries("ann")
    assert (damaged.name, [row.seed for row in others]) == ("Damaged entry", [2, 0])
    assert content(store.get("ann", damaged.id)[1]) == content(small_run(1))


def test_flipped_bytes_never_give_a_traceback_or_a_wrong_schedule(tmp_path):
    store, rng = filled(tmp_path, 2), random.Random(1)
    sound, ids = store.database.path.read_bytes(), {row.id: row.seed for row in store.summaries("ann")}
    used, refused = [place for place, byte in enumerate(sound) if byte], 0
    for _ in range(150):
        data = bytearray(sound)
        data[rng.choice(used)] ^= 1 << rng.randrange(8)
        store.database.path.write_bytes(data)
        try:
            for row in store.summaries("ann"):
                assert 0 <= row.created < 2**33
            for run_id, seed in ids.items():
                assert content(store.get("ann", run_id)[1]) == content(small_run(seed))
        except InputError:
            refused += 1
    assert refused > 30
