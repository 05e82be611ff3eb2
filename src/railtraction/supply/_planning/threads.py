"""Simulations side by side. The kernels release the GIL, and no answer depends on the number of threads."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Generic, Self, TypeVar

from railtraction._model import Count

Case = TypeVar("Case")
Answer = TypeVar("Answer")


def count_threads(workers: int | None) -> int:
    if workers is not None:
        return min(Count[int]().hold(workers, "workers"), 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Jobs(Generic[Case, Answer]):
    """Cases that are worked out in the order in which they are begun.

    No thread outlives the `with` block, which keeps a later fork safe.
    """

    def __init__(self, job: Callable[[Case], Answer], threads: int, bar: Any) -> None:
        self._job, self._bar = job, bar
        self._pool = ThreadPoolExecutor(threads, "railtraction") if threads > 1 else None
        self._begun: dict[Case, Future[Answer]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def begin(self, cases: Iterable[Case]) -> None:
        for case in cases:
            if self._pool and case not in self._begun:
                self._begun[case] = self._pool.submit(self._job, case)

    def answer(self, case: Case) -> Answer:
        answer = self._begun[case].result() if case in self._begun else self._job(case)
        self._bar.update()
        return answer


def side_by_side(job: Callable[[Case], Answer], cases: Sequence[Case], threads: int, bar: Any) -> list[Answer]:
    """The answers in the order of the cases."""
    with Jobs(job, min(threads, len(cases)), bar) as jobs:
        jobs.begin(cases)
        return [jobs.answer(case) for case in cases]
