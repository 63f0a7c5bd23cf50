import io
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import moql_core as moql
from moql_core.api.results import offered
from moql_core.formats.benchmark import bundled
from tests.support.plans import week

ORDERS = "job,machine,duration (h),due\nA,Sierra,1.125,2027-03-09\nA,Fresa ñ,2,2027-03-09\nB,Sierra,3,\n"
START = {"start": "2027-03-05 08:00"}


def test_taillards_published_seeds_give_his_instances():
    assert moql.generate(15, 15, time_seed=840612802, machine_seed=398197754) == moql.read("ta01")
    assert moql.generate(15, 15, time_seed=1314640371, machine_seed=np.int64(386720536)).name == "ta02"
    assert moql.generate(np.int8(30), np.int8(20), time_seed=1841414609, machine_seed=1357882888).name == "ta41"


@pytest.mark.parametrize("asked", [{"jobs": 0}, {"machines": 2.5}, {"time_seed": 0}, {"jobs": 10**5}, {"jobs": True}])
def test_generate_refuses(asked):
    with pytest.raises(moql.InputError):
        moql.generate(**{"jobs": 3, "machines": 3} | asked)


def test_arrays_are_the_shop_of_their_file():
    shop = moql.read("ft06")
    machines, durations = np.array([[step.modes[0][:2] for step in job.operations] for job in shop.jobs]).transpose(
        2, 0, 1
    )
    for source in (
        (machines, durations),
        [machines.tolist(), pd.DataFrame(durations * 1.0)],
        np.array([machines, durations]),
    ):
        assert moql.read(source) == shop
    assert moql.read((machines + 1, durations.astype(np.uint8))).fingerprint == shop.fingerprint
    uneven = moql.read(([[1, 2], [2]], [np.array([0.1, 20], np.float32), [100]]))
    assert (uneven.scale, [step.modes[0][:2] for step in uneven.operations]) == (10, [(0, 1), (1, 200), (1, 1000)])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (([[0, 1]], [[1, np.nan]]), r"durations\[0\]\[1\]: it must be a number"),
        (([[0, 1]], [[1, -2]]), r"durations\[0\]\[1\]"),
        (([[0, 1.5]], [[1, 2]]), r"machines\[0\]\[1\]: 1.5 is not a machine"),
        (([[0, 1]], [[1]]), r"durations\[0\]: it has 1 steps"),
        (([[0], [1]], [[1]]), "machines for 2 jobs"),
        (([0, 1], [1, 2]), "a row for each job"),
        (([], []), "no jobs"),
        (None, "not NoneType"),
        (pd.DataFrame(), None),
        (pd.DataFrame({"job": ["A"], "machine": ["M"], "duration": [np.inf]}), "row 2"),
    ],
)
def test_read_refuses_with_the_place(source, message):
    with pytest.raises(moql.InputError, match=message):
        moql.read(source)


def test_frames_and_open_files_are_the_shop_of_their_file(tmp_path):
    path = tmp_path / "shop.csv"
    path.write_text(ORDERS, "cp1252")
    shop, frame = moql.read(path, encoding="cp1252", **START), pd.read_csv(io.StringIO(ORDERS), parse_dates=["due"])
    assert (shop.operations[0].modes[0].duration, shop.jobs[0].due_date.hour) == (4050, 23)
    timed = frame.assign(**{"duration (h)": pd.to_timedelta(frame["duration (h)"], unit="h")})
    with path.open(encoding="cp1252") as text:
        files = text, io.StringIO(ORDERS), io.BytesIO(ORDERS.encode())
        frames = frame, frame.convert_dtypes(), frame.set_index("job"), frame.set_axis([7, 3, 5]), timed
        for source in (*files, *frames):
            assert moql.read(source, **START) == shop
    with path.open(encoding="utf-8") as text, pytest.raises(moql.InputError, match='open it with "rb"'):
        moql.read(text)


def test_a_dict_of_frames_is_a_workbook():
    path = bundled.path_of("fabrication-shop")
    assert moql.read(pd.read_excel(path, sheet_name=None, engine="calamine")).fingerprint == moql.read(path).fingerprint


def test_numpy_numbers_give_the_same_run_and_can_be_saved(tmp_path):
    shop = moql.read("ft06")
    plain = moql.solve(shop, "moql", cycles=30, seed=3, alpha=0.1, limits={"makespan": 90})
    numbers = {"cycles": np.int32(30), "seed": np.uint8(3), "alpha": np.float32(0.1), "workers": np.int64(1)}
    moql.solve(shop, "moql", limits={"makespan": np.int64(90)}, **numbers).save(tmp_path / "a.moql")
    with (tmp_path / "a.moql").open("rb") as file:
        for run in (moql.load(file), moql.load(str(tmp_path / "a.moql"))):
            assert (run.settings, run.front.points) == (plain.settings, plain.front.points)
    with pytest.raises(moql.InputError, match="its folder does not exist"):
        plain.save(tmp_path / "none" / "a.moql")


def test_a_callback_sees_the_front_grow_and_stops_the_run_where_its_cycles_would():
    shop, seen = moql.read("la01"), []
    run = moql.solve(shop, "moql", cycles=10**9, callback=lambda run: seen.append(run) or run.cycles >= 200)
    assert seen[-2].cycles < 200 <= run.cycles == seen[-1].cycles
    assert seen[0].front.points != run.front.points == moql.solve(shop, "moql", cycles=run.cycles).front.points
    assert "callback stopped" in run.notices[-1]
    assert moql.solve(shop, "moql", cycles=50, callback=seen.append).cycles == 50


def test_a_schedule_as_a_frame_has_names_working_times_and_dates():
    frame = offered(moql.Schedule, week()).to_frame()
    assert frame.iloc[3, :7].tolist() == [
        "0072",
        2,
        "Lathe",
        7,
        11,
        *pd.to_datetime(["2027-03-05 15:00", "2027-03-09 11:00"]),
    ]
    assert sum(len(trace.x) for trace in offered(moql.Schedule, week()).plot("job").data if trace.type == "bar") >= len(
        frame
    )


def test_fronts_and_comparisons_as_frames_and_figures():
    front = moql.stored_front("ft06")
    assert list(front.to_frame()[["makespan", "flow_time"]].itertuples(index=False)) == list(front.points)
    assert list(zip(front.plot().data[0].x, front.plot().data[0].y, strict=True)) == list(front.points)
    both = moql.compare(front, front[0], labels=["all", "<b>one"])
    assert both.to_frame().points.to_dict() == {"all": len(front), "<b>one": 1}
    assert {trace.name: len(trace.x) for trace in both.plot().data} == {"all": len(front), "&lt;b&gt;one": 1}
    assert moql.compare([(1.5, 9), (4, 2)]).plot().data[0].x == (1.5, 4)
    assert repr(front).startswith("<Front of makespan and flow time: [(55, 301), ")


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, moql_core; print(*{'numpy', 'pandas', 'plotly', 'numba', 'gymnasium'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
    assert (Path(moql.__file__).parent / "py.typed").exists()


def test_a_front_of_rules_is_labelled_by_rule():
    front = moql.solve(moql.read("la01"), "rules").front
    assert front.to_frame().set_index("found_by").makespan["SPT"] == 751
    assert dict(zip(front.plot().data[0].text, front.plot().data[0].x, strict=True))["SPT"] == 751


def test_own_rules_are_told_apart_by_their_formulas():
    runs = [moql.solve(moql.read("la01"), "rules", rule=rule) for rule in ("duration", "-work_left")]
    assert list(moql.compare(*runs).to_frame().index) == ["own-rule, rule=duration", "own-rule, rule=-work_left"]
    assert runs[1].front.plot().data[0].text == ("-work_left",)
    assert repr(runs[0]).startswith("<Run of own-rule on 'la01': 1 cycle, ")
    with pytest.raises(moql.InputError, match="It goes with the method rules"):
        moql.solve(moql.read("la01"), rule="duration")


def test_a_run_of_a_lambda_can_be_pickled():
    run = pickle.loads(pickle.dumps(moql.solve(moql.read("la01"), "rules", rule=lambda job: job.duration)))
    assert (run.front[0].makespan, run.settings.parameters) == (751, {"rule": "<Python function lambda>"})


def test_every_result_has_its_methods_however_it_was_reached(tmp_path):
    shop, seen = moql.generate(3, 3), []
    run = moql.solve(shop, "rules", callback=seen.append)
    assert run.instance is shop and run.front[0].instance is shop
    replace(run, chosen=run.front[0]).save(tmp_path / "a.moql")
    loaded = moql.load(tmp_path / "a.moql")
    runs = [run, loaded, moql.replan(loaded, shop, "rules", callback=seen.append), *seen]
    assert len({each.settings.objectives for each in seen}) == 2
    assert {(type(each), type(each.instance), type(each.front)) for each in runs} == {
        (moql.Run, moql.Instance, moql.Front)
    }
    schedules = [loaded.chosen, run.front.balanced(), *run.front[:1], moql.check(shop, run.front[0]).schedule]
    assert {type(each) for each in [*schedules, *(plan for each in runs for plan in each.front)]} == {moql.Schedule}


def test_a_shop_equals_the_models_own_and_the_functions_pickle():
    shop, plain = moql.read("ft06"), bundled.load("ft06")
    assert shop == plain == shop != moql.read("la01") and hash(shop) == hash(plain)
    assert not hasattr(plain, "to_frame")
    assert pickle.loads(pickle.dumps(moql.read)) is moql.read


def test_a_pickled_run_has_its_methods_in_a_program_that_has_imported_nothing():
    code = "import pickle, sys; run = pickle.load(sys.stdin.buffer); print(len(run.front[0].to_frame()))"
    run = pickle.dumps(moql.solve(moql.read("ft06"), "rules"))
    assert subprocess.check_output([sys.executable, "-c", code], input=run).strip() == b"36"
