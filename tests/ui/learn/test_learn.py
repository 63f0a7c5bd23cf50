import html
import re
import threading
from dataclasses import replace

import pytest

from moql_core.model.errors import InputError
from moql_core.teaching import learning
from moql_core.ui.learn import cards
from moql_core.ui.learn.agents import placed_by
from moql_core.ui.learn.by_hand import verdict
from moql_core.ui.learn.place import FINAL_STEP, Place, read_place
from moql_core.ui.learn.work import Landmarks, SharedWork
from moql_core.ui.state.learn_state import LearnState, with_upload, with_upload_elsewhere
from tests.support.shops import mixed_shop, plain_shop

PARAMETERS = {"alpha": 0.3, "gamma": 0.7, "epsilon": 0.2}
NUMBER = r"([\d.e+-]+)"


def text_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]+>", "", str(markup).replace("</div>", " "))).split())


def test_an_address_reads_back_the_same():
    place = Place().changed(view="q-table", instance="ft06", cycle=101, step=FINAL_STEP, alpha=0.55, picks="1-2m3")
    assert read_place(place.query()) == (place, [])
    assert Place().query() == {"view": "steps", "instance": "teach4x3"}


def test_bad_values_in_an_address_fall_back_and_are_named():
    bad = {"view": "x", "instance": "../shop.csv", "cycle": "1e9", "step": "0", "alpha": "nan", "seed": "-1"}
    place, notices = read_place(bad)
    assert place == Place()
    assert sorted(notice.split()[0] for notice in notices) == sorted(bad)


@pytest.mark.parametrize("seed", range(8))
def test_the_arithmetic_on_every_card_comes_out(seed):
    """The page works out p and the queue's time by itself: they must give the rewards that the kernel logged."""
    shop = mixed_shop(seed, jobs=5)
    for episode in learning.lesson(shop, PARAMETERS, seed, 20).episodes:
        shown = text_of(cards.final_updates(shop, episode, PARAMETERS))
        for step, decision in enumerate(episode.decisions):
            shown += text_of(cards.update_card(shop, episode, step, PARAMETERS))
            placed = {(p.job, p.step) for p in placed_by(episode, step + 1) if p.end > p.start}
            before = {(p.job, p.step) for p in placed_by(episode, step) if p.end > p.start}
            assert placed - before == {(decision.job, decision.operation - shop.first_operations[decision.job])}
        rule = rf"Q ← {NUMBER} \+ {NUMBER} × \({NUMBER} \+ {NUMBER} × {NUMBER} − {NUMBER}\) = {NUMBER}"
        updates = [tuple(map(float, found)) for found in re.findall(rule, shown)]
        assert len(updates) == len(episode.decisions) * (3 - episode.objective)
        for q, alpha, reward, gamma, best, same_q, after in updates:
            assert q + alpha * (reward + gamma * best - same_q) == pytest.approx(after, rel=2e-3)
        inverses, differences = (
            re.findall(f"1/p = 1/{NUMBER} = {NUMBER}", shown),
            re.findall(f"p = {NUMBER} − {NUMBER} = {NUMBER}", shown),
        )
        assert len(inverses) + len(differences) == len(updates) - len(episode.decisions)
        assert all(1 / float(time) == pytest.approx(float(reward), rel=1e-3) for time, reward in inverses)
        assert all(float(queue) - float(time) == float(reward) for queue, time, reward in differences)


def test_names_stay_text_on_the_cards():
    shop = plain_shop([[(0, 1)], [(0, 2)]])
    shop = replace(
        shop,
        jobs=tuple(replace(job, name="<i>x</i>") for job in shop.jobs),
        machines=(replace(shop.machines[0], name="<i>m"),),
    )
    lesson = learning.lesson(shop, {}, 1, 1)
    episode = lesson.episodes[0]
    for markup in (
        cards.decision_card(shop, episode, 0, 0.2),
        cards.update_card(shop, episode, 0, PARAMETERS),
        cards.final_updates(shop, episode, PARAMETERS),
        cards.q_table(shop, lesson.tables[0][0]),
    ):
        assert "<i>" not in markup
        assert "<i>x</i>" in text_of(markup)


def test_the_verdict_on_a_schedule_made_by_hand():
    shop, known = plain_shop([[(0, 1)]]), Landmarks([(10, 30), (12, 25)], {"SPT": (14, 26), "FIFO": (11, 31)})
    assert "on the front.It beats SPT. It wins one" in text_of(verdict(shop, (12, 25), known))
    assert "makespan 12 with flow time 25.It loses to SPT. It wins" in text_of(verdict(shop, (15, 27), known))
    assert "improves on the best front" in verdict(shop, (9, 40), known)


def test_shared_work_is_done_once_and_forgets_the_oldest():
    work, done = SharedWork(kept=2), []
    for key in "abacab":
        work.get(key, lambda key=key: done.append(key) or key)
    assert done == list("abcb")


def test_a_slow_piece_holds_up_no_known_result_and_others_give_up_with_a_message():
    work, began, release = SharedWork(kept=5, patience=0.01), threading.Event(), threading.Event()
    work.get("known", lambda: 1)
    slow = threading.Thread(target=work.get, args=("slow", lambda: began.set() or release.wait()))
    slow.start()
    began.wait()
    try:
        assert work.get("known", lambda: 2) == 1
        with pytest.raises(InputError, match="busy"):
            work.get("new", lambda: 3)
    finally:
        release.set()
        slow.join()
    assert work.get("new", lambda: 3) == 3


def test_p_is_defined_where_it_first_appears():
    shop = plain_shop([[(0, 3)], [(0, 2)]])
    card = text_of(cards.decision_card(shop, learning.lesson(shop, PARAMETERS, 1, 1).episodes[0], 0, 0.2))
    assert card.index("p is a job's processing time on this machine") < card.index("p = 3")


def test_the_time_in_queue_is_explained_where_it_is_a_reward():
    shop = plain_shop([[(0, 3)], [(0, 2)]])
    for_makespan, for_flow_time = (
        text_of(cards.update_card(shop, episode, 0, PARAMETERS))
        for episode in learning.lesson(shop, PARAMETERS, 1, 1).episodes
    )
    assert "time in queue − p = 5 −" in for_makespan
    assert "The time in queue is the sum of p" in for_makespan
    assert "time in queue" not in for_flow_time


def test_the_reward_that_the_cards_teach_can_be_typed_as_it_stands():
    shop, typed = plain_shop([[(0, 4)], [(0, 2)]]), PARAMETERS | {"reward": "1/p", "second_reward": "queue_work − p"}
    lesson = learning.lesson(shop, typed, 1, 5)
    assert lesson.tables == learning.lesson(shop, PARAMETERS, 1, 5).tables
    assert re.search("r = 1/p = 1/(4 = 0.25|2 = 0.5)", text_of(cards.update_card(shop, lesson.episodes[0], 0, typed)))


def test_the_latest_small_upload_is_the_lessons_wherever_it_came_from():
    first, second, large = (plain_shop([[(0, 1)]] * jobs) for jobs in (1, 2, 99))
    state = with_upload(with_upload_elsewhere(LearnState(), first), second)
    assert with_upload_elsewhere(state, first).shop is with_upload_elsewhere(state, large).shop is second
    assert with_upload_elsewhere(with_upload_elsewhere(state, large), first).shop is first
