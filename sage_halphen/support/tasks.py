"""
Independent pieces of work, with their heavy parts on an executor.

PARI, and so much of Sage, crashes outside the main thread, and executors such as Dask's run their
work in other threads. So a task stays in the caller's thread, as a generator. It yields jobs, which
are calls on plain data that need no PARI, and is sent their results. Sage's
coercion is not safe in two threads at once, so within a process these take turns. They would
hold the interpreter's lock anyway.
"""

import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from queue import SimpleQueue
from typing import Any, TypeAlias, TypeVar

from .errors import excerpt
from .progress import progress

Answer = TypeVar("Answer")
Job: TypeAlias = tuple[Callable[..., Any], tuple[Any, ...]]
Task: TypeAlias = Generator[Job, Any, Answer]

#: How many jobs of a stream are with the executor at a time.
_JOBS_OUT = 64
_TURN = threading.RLock()


def _in_turn(function: Callable[..., Answer], *arguments: Any) -> Answer:
    with _TURN:
        return function(*arguments)


def read_executor(executor: Any) -> Executor | None:
    """Return the executor that a user gave, if any; the client of a Dask cluster stands for its own."""
    if hasattr(executor, "get_executor"):
        return executor.get_executor(pure=False)  # or Dask would remember a failure as the value of the call
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"the executor must be a concurrent.futures.Executor, not {excerpt(repr(executor))}")
    return executor


class _Waiting:
    """
    The jobs that are with an executor, each under a number.

    They report through callbacks. ``concurrent.futures.wait`` would never hear of those that ``shutdown`` cancels.
    """

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._numbers: dict[Future[Any], int] = {}
        self._ended: SimpleQueue[Future[Any]] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._numbers)

    def submit(self, number: int, function: Callable[..., Any], *arguments: Any) -> None:
        future = self._executor.submit(function, *arguments)
        self._numbers[future] = number
        future.add_done_callback(self._ended.put)

    def has_ended_job(self) -> bool:
        return not self._ended.empty()

    def take(self) -> tuple[int, Any]:
        """Wait for a job to end, and return its number with its result, or with the exception that ended it."""
        future = self._ended.get()
        failure = CancelledError("the executor cancelled a job") if future.cancelled() else future.exception()
        return self._numbers.pop(future), future.result() if failure is None else failure

    def cancel(self) -> None:
        for future in self._numbers:
            future.cancel()


def finish(task: Task[Answer]) -> Answer:
    """Return the answer of a task, running its jobs here."""
    result = None
    while True:
        try:
            function, arguments = task.send(result)
        except StopIteration as end:
            return end.value
        result = function(*arguments)


def finish_all(tasks: Sequence[Task[Answer]], label: str, executor: Executor | None = None) -> list[Answer]:
    """Return the answers of the tasks. If one fails or is interrupted, the jobs that wait are cancelled."""
    executor = read_executor(executor)
    if executor is None:
        return [finish(task) for task in progress(tasks, label, len(tasks))]
    answers: dict[int, Answer] = {}
    waiting = _Waiting(executor)

    def advance(index: int, result: Any) -> None:
        if isinstance(result, BaseException):
            raise result
        try:
            function, arguments = _in_turn(tasks[index].send, result)
        except StopIteration as end:
            answers[index] = end.value
        else:
            waiting.submit(index, _in_turn, function, *arguments)

    try:
        for index in range(len(tasks)):
            advance(index, None)
        for count in progress(range(len(tasks)), label, len(tasks)):
            while len(answers) <= count:
                advance(*waiting.take())
    finally:
        waiting.cancel()
    return [answers[index] for index in range(len(tasks))]


def outcomes(jobs: Iterable[Job], executor: Executor | None) -> Generator[tuple[int, Any], None, None]:
    """
    Yield the index of each job with its result, or with the exception that ended it, as they come.

    Jobs are drawn only as there is room for them. Closing the generator cancels those that wait.
    """
    waiting = None if executor is None else _Waiting(executor)
    try:
        for index, (function, arguments) in enumerate(jobs):
            try:
                if waiting is None:
                    yield index, function(*arguments)
                else:
                    waiting.submit(index, function, *arguments)
            except Exception as error:  # noqa: BLE001  (it is handed to the caller)
                yield index, error
            while waiting and (waiting.has_ended_job() or len(waiting) >= _JOBS_OUT):
                yield waiting.take()
        while waiting:
            yield waiting.take()
    finally:
        if waiting:
            waiting.cancel()
