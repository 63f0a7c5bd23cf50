"""Every frozen store becomes a current one with all that it held, whole or not at all."""

import re
import shutil
import subprocess
import sys

import pytest

from moql_core.runs.storage import migrations
from moql_core.runs.storage.database import FILE_NAME
from moql_core.runs.storage.shops import Shops
from moql_core.runs.storage.store import LOCAL_OWNER, Store

from .test_store import FROZEN, filled, run_sql, zero_last_page

VERSIONS = list(migrations.MIGRATIONS)


def frozen_store(folder, version):
    folder.mkdir(exist_ok=True)
    shutil.copy(FROZEN.with_name(f"store-v{version}.sqlite3"), folder / FILE_NAME)
    return Store(folder)


def layout(store):
    query = "SELECT sql, user_version, application_id FROM sqlite_master, pragma_user_version, pragma_application_id"
    return {(re.sub(r"\s", "", sql or ""), *marks) for sql, *marks in run_sql(store.database.path, query)}


def runs(store):
    return [(row, store.get(LOCAL_OWNER, row.id)[1].front.points) for row in store.summaries(LOCAL_OWNER)]


def test_a_new_store_is_laid_out_as_the_latest_frozen_one_or_the_version_must_rise(tmp_path):
    assert layout(filled(tmp_path, 1)) == layout(frozen_store(tmp_path / "frozen", VERSIONS[-1]))


@pytest.mark.parametrize("version", VERSIONS)
def test_a_frozen_store_is_read_unchanged_and_migrated_by_the_first_write(tmp_path, version):
    store = frozen_store(tmp_path, version)
    data, before, shops = store.database.path.read_bytes(), runs(store), Shops(store, LOCAL_OWNER).entries()
    assert [row.name for row, _ in before][1] == "Lunes «1»"
    assert len(shops) == (version > 1)
    assert store.database.path.read_bytes() == data
    store.check()
    assert layout(store) == layout(filled(tmp_path / "new", 1))
    assert (runs(store), Shops(store, LOCAL_OWNER).entries()) == (before, shops)


def test_a_store_killed_half_way_through_its_migrations_is_the_old_one_and_migrates_later(tmp_path):
    script = """if True:
        import sys, time
        from pathlib import Path
        from moql_core.runs.storage import migrations
        from moql_core.runs.storage.store import Store
        migrations.MIGRATIONS[migrations.latest_version() + 1] = (
            "PRAGMA cache_size = 1",  # So that changed pages reach the file before the commit.
            "UPDATE runs SET name = 'half way'",
            "UPDATE run_files SET data = zeroblob(1000000)",
            lambda connection: (print("half way", flush=True), time.sleep(600)),
        )
        Store(Path(sys.argv[1])).check()
    """
    store = frozen_store(tmp_path, 1)
    data, before = store.database.path.read_bytes(), runs(store)
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], cwd=FROZEN.parents[3], stdout=-1) as program:
        said = program.stdout.readline()
        program.kill()
    assert said.strip() == b"half way"
    assert store.database.path.read_bytes() != data
    store = Store(tmp_path)
    assert runs(store) == before
    assert run_sql(store.database.path, "PRAGMA user_version") == [(1,)]
    store.check()
    assert (layout(store), runs(store)) == (layout(filled(tmp_path / "new", 1)), before)


def test_a_later_step_may_alter_a_table_and_its_rows(tmp_path, monkeypatch):
    step = ("ALTER TABLE runs ADD COLUMN remark TEXT", lambda store: store.execute("UPDATE runs SET remark = method"))
    monkeypatch.setitem(migrations.MIGRATIONS, VERSIONS[-1] + 1, step)
    store = frozen_store(tmp_path, 1)
    assert "random" in [row["remark"] for row in store.database.rows("SELECT remark FROM runs")]
    store.check()
    assert ("random",) in run_sql(store.database.path, "SELECT remark FROM runs")
    assert len(runs(store)) == 2


def test_a_damaged_old_store_still_lists_its_runs_and_is_not_migrated(tmp_path):
    store = frozen_store(tmp_path, 1)
    zero_last_page(store.database.path)
    data = store.database.path.read_bytes()
    assert len(store.summaries(LOCAL_OWNER)) == 2
    with pytest.raises(ValueError, match="damaged"):
        store.check()
    assert store.database.path.read_bytes() == data
