"""Doing a list of jobs on several cores. Drawing holds the GIL, so that takes processes.

The calling process works too, so it never waits for one to start, and it takes over any job that another
fails at.
"""

import pickle
import sys
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Generic, Self, TypeVar

R = TypeVar("R")
_work_of_this_worker: Any = None


class ProcessPool(Generic[R]):
    """Calls `work` with the number of each job. It must pickle, with all that it needs.

    Jobs that are `isolated` are left to the other processes, where matplotlib has its default settings.
    """

    def __init__(
        self, work: Callable[[int], R], jobs: Iterable[int], processes: int, isolated: Collection[int] = ()
    ) -> None:
        self._work = work
        self._isolated = isolated
        self._jobs = list(jobs) if processes else list(isolated)
        can_start = sys.executable and not getattr(sys, "frozen", False)
        self._processes = max(processes, bool(isolated)) if can_start else 0
        self._sent: dict[int, Future[R]] = {}
        self._done_here: dict[int, R] = {}

    def __enter__(self) -> Self:
        """Start the processes, and hand them the jobs one at a time, so that the rest can be taken back."""
        if self._processes:
            from loky import ProcessPoolExecutor  # its processes do not import the user's script again

            parcel = pickle.dumps(self._work, pickle.HIGHEST_PROTOCOL)
            self._workers = ProcessPoolExecutor(
                self._processes, initializer=_start_worker, initargs=(parcel,)
            )
            self._senders = ThreadPoolExecutor(self._processes)
            self._sent = {job: self._senders.submit(self._send, job) for job in self._jobs}
        return self

    def __exit__(self, *_: object) -> None:
        """End the processes, and wait until they hold no file."""
        if self._processes:
            self._senders.shutdown(wait=True, cancel_futures=True)
            self._workers.shutdown(wait=True)

    def result(self, job: int) -> R:
        """What a job gives. While another process is at it, later jobs are done here."""
        if job in self._done_here:
            return self._done_here.pop(job)
        if job not in self._sent or self._take_back(job):
            return self._work(job)
        sent = self._sent.pop(job)
        for later in list(self._sent):
            if sent.done():
                break
            if self._take_back(later):
                self._done_here[later] = self._work(later)
        # If the job is to blame for a failure, it fails again here, where the error is reported.
        return self._work(job) if sent.exception() else sent.result()

    def _send(self, job: int) -> R:
        """Have another process do a job, and wait for it."""
        return self._workers.submit(_do_job, job).result()

    def _take_back(self, job: int) -> bool:
        """Withdraw a job that may be done here, unless another process has begun it."""
        if job in self._isolated or not self._sent[job].cancel():
            return False
        del self._sent[job]
        return True


def _start_worker(parcel: bytes) -> None:
    """Unpack the work in a new process, and undo any settings that matplotlib read from the user's files."""
    global _work_of_this_worker
    import matplotlib as mpl

    mpl.rcdefaults()
    _work_of_this_worker = pickle.loads(parcel)


def _do_job(job: int) -> Any:
    """Do one job in a worker."""
    return _work_of_this_worker(job)
