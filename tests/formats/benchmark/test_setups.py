from pathlib import Path

from moql_core.formats.reading import read_bytes

TEXT = (Path(__file__).parents[2] / "data" / "exports" / "setup-matrices-after-jobs.fjs").read_bytes()


def test_matrices_after_the_jobs_are_changeovers_between_operations():
    reading = read_bytes(TEXT, "shop")
    times = {(machine, one, other): time for machine, one, other, time in reading.instance.changeovers}
    assert (times[0, "J1/1", "J2/1"], times[0, "J2/1", "J1/1"], times[1, "J3/1", "J1/2"]) == (7, 3, 6)
    assert (len(times), max(times.values()), reading.warnings) == (24, 9, ())
