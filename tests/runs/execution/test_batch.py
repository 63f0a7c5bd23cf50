from moql_core.model.plan.run import Settings
from moql_core.runs.execution.batch import MAX_AT_LOW_PRIORITY

from ..support import ENDLESS, SHOP, content, small_run


def test_a_run_at_low_priority_does_not_wait_for_a_study_and_is_not_counted_in_it(session):
    for _ in range(5):
        session.submit(SHOP, ENDLESS)
    future = session.batch.submit(SHOP, Settings("random", cycles=30), low_priority=True)
    assert len(session.batch) == 5
    assert content(future.result(120)) == content(small_run())


def test_runs_at_low_priority_cannot_pile_up(session):
    futures = [session.batch.submit(SHOP, ENDLESS, low_priority=True) for _ in range(MAX_AT_LOW_PRIORITY + 3)]
    assert [place for place, future in enumerate(futures) if future.cancelled()] == [1, 2]
    session.stop_all()
    assert all(future.cancelled() for future in futures)
