import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from hedgelab.pages.components.turns import Turns


def test_those_who_wait_are_told_how_many_are_ahead_and_go_in_order():
    turns, told, served = Turns(at_once=1, lease=600, patience=0.01), {}, []

    def visit(number, queued):
        with turns.take(lambda ahead: (told.setdefault(number, ahead), queued.set())):
            served.append(number)

    with ThreadPoolExecutor(4) as pool, turns.take(print):
        for number in range(4):
            pool.submit(visit, number, queued := threading.Event())
            assert queued.wait(60)
        assert (told, served) == ({0: 1, 1: 2, 2: 3, 3: 4}, [])
    assert served == [0, 1, 2, 3]


def test_a_rerun_that_is_stopped_while_it_waits_does_no_work_and_gives_up_its_place():
    turns, ahead = Turns(at_once=1, lease=600, patience=0.01), []

    def stop(count):
        ahead.append(count)
        raise InterruptedError

    with turns.take(print):
        for _ in range(2):
            with pytest.raises(InterruptedError), turns.take(stop):
                pytest.fail("it ran")
    assert ahead == [1, 1]


def test_a_long_run_holds_others_up_only_for_its_lease():
    turns, ran = Turns(at_once=1, lease=0.01, patience=60), []
    with turns.take(print), turns.take(print):
        ran.append(True)
    assert ran
