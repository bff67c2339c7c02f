import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

from sage_halphen import monodromy
from sage_halphen.support.tasks import finish_all, outcomes


def test_jobs_and_tasks_take_turns_in_threads():
    running = []

    def company():
        running.append(None)
        time.sleep(0.002)
        count = len(running)
        running.pop()
        return count

    def task():
        first = yield company, ()
        return first, company(), (yield company, ())

    with ThreadPoolExecutor(4) as pool:
        assert finish_all([task() for _ in range(8)], "", pool) == [(1, 1, 1)] * 8


class ClosingPool(ThreadPoolExecutor):
    """A pool whose one worker is busy, and which is shut down once it holds ``count`` jobs."""

    def __init__(self, count):
        super().__init__(1)
        self.count, self.release = count, threading.Event()
        super().submit(self.release.wait)

    def submit(self, *call):
        future = super().submit(*call)
        self.count -= 1
        if not self.count:
            self.shutdown(wait=False, cancel_futures=True)
            self.release.set()
        return future


def test_shutting_the_executor_down_ends_the_call():
    def task():
        yield int, ()

    with pytest.raises(CancelledError, match="executor"):
        finish_all([task(), task(), task()], "", ClosingPool(3))
    with pytest.raises(RuntimeError, match="shutdown"):
        monodromy("x (x - 1) y' = y/3", executor=ClosingPool(1)).matrices()


def test_a_stream_reports_each_job_that_a_shutdown_cancels_or_refuses():
    ended = dict(outcomes([(int, ())] * 4, ClosingPool(3)))
    assert [type(ended[i]) for i in range(4)] == [CancelledError] * 3 + [RuntimeError]
