"""
Independent pieces of work, with their heavy parts on an executor.

PARI, and so much of Sage, crashes outside the main thread, and executors such as Dask's run their
work in other threads. So a task stays in the caller's thread, as a generator. It yields jobs, which
are calls on plain data that need no PARI, and is sent their results.
"""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeAlias, TypeVar

from .progress import progress

Answer = TypeVar("Answer")
Job: TypeAlias = tuple[Callable[..., Any], tuple[Any, ...]]
Task: TypeAlias = Generator[Job, Any, Answer]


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
    if executor is None:
        return [finish(task) for task in progress(tasks, label, len(tasks))]
    answers: dict[int, Answer] = {}
    waiting: dict[Future[Any], int] = {}

    def advance(index: int, result: Any) -> None:
        try:
            function, arguments = tasks[index].send(result)
        except StopIteration as end:
            answers[index] = end.value
        else:
            waiting[executor.submit(function, *arguments)] = index

    try:
        for index in range(len(tasks)):
            advance(index, None)
        for count in progress(range(len(tasks)), label, len(tasks)):
            while len(answers) <= count:
                for future in wait(waiting, return_when=FIRST_COMPLETED).done:
                    advance(waiting.pop(future), future.result())
    finally:
        for future in waiting:
            future.cancel()
    return [answers[index] for index in range(len(tasks))]
