"""Tasks in processes of their own, which can be killed even inside a C library."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeAlias

from cas.errors import CasError, unexpected

Task: TypeAlias = Callable[[Callable[[Any], None]], None]
"""Gets a function with which it sends messages. Each message restarts its clock."""

_PR_SET_PDEATHSIG = 1
_GRACE = 10.0


@dataclass(frozen=True)
class TimedOut:
    """The task was silent for too long, and has been killed."""


@dataclass(frozen=True)
class Finished:
    """The task returned."""


@dataclass(frozen=True)
class _Raised:
    error: CasError


@dataclass
class _Running:
    key: Hashable
    process: Any
    deadline: float


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Runs each task in a fresh fork, so that no result depends on what ran before it."""

    def __init__(self, jobs: int, timeout: float) -> None:
        if "fork" not in multiprocessing.get_all_start_methods():
            raise CasError("this system cannot fork processes; on Windows, run cas under WSL")
        self._jobs, self._timeout = jobs, timeout
        self._waiting: deque[tuple[Hashable, Task]] = deque()
        self._running: dict[Connection, _Running] = {}

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        for connection in list(self._running):
            self._stop(connection)

    def submit(self, key: Hashable, task: Task) -> None:
        self._waiting.append((key, task))

    def messages(self) -> Iterator[tuple[Any, Any]]:
        """Each task's key with its messages, the last being `Finished` or `TimedOut`."""
        while self._waiting or self._running:
            while self._waiting and len(self._running) < self._jobs:
                self._start(*self._waiting.popleft())
            soonest = min(running.deadline for running in self._running.values())
            ready = wait(list(self._running), min(max(0.0, soonest - time.monotonic()), 3600))
            for connection, running in list(self._running.items()):
                if connection in ready:
                    yield running.key, self._receive(connection)
                elif time.monotonic() >= running.deadline and not connection.poll():
                    self._stop(connection)
                    yield running.key, TimedOut()

    def _start(self, key: Hashable, task: Task) -> None:
        context = multiprocessing.get_context("fork")
        receiver, sender = context.Pipe(duplex=False)
        arguments = (task, sender, [receiver, *self._running], self._timeout, os.getpid())
        process = context.Process(target=_work, args=arguments)
        # An interrupt between the fork and the bookkeeping would orphan the process.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            process.start()
            self._running[receiver] = _Running(key, process, time.monotonic() + self._timeout)
            sender.close()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def _receive(self, connection: Connection) -> Any:
        running = self._running[connection]
        try:
            message = connection.recv()
        except (EOFError, OSError):
            running.process.join(1)
            code = running.process.exitcode
            self._stop(connection)
            if code == -signal.SIGALRM:
                return TimedOut()
            how = f"was killed by {signal.Signals(-code).name}" if code and code < 0 else "failed"
            raise CasError(f"a worker process {how}; if memory ran out, try --jobs 1") from None
        running.deadline = time.monotonic() + self._timeout
        if isinstance(message, Finished | _Raised):
            self._stop(connection)
        if isinstance(message, _Raised):
            raise message.error
        return message

    def _stop(self, connection: Connection) -> None:
        process = self._running.pop(connection).process
        process.kill()
        process.join()
        connection.close()


def _work(
    task: Task, sender: Connection, inherited: list[Connection], timeout: float, parent: int
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for fatal in (signal.SIGTERM, signal.SIGALRM, signal.SIGPIPE):
        signal.signal(fatal, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT, signal.SIGTERM})
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        return
    for connection in inherited:
        connection.close()

    def wind() -> None:
        # Should the parent vanish, the kernel's timer ends this process, whatever it is doing.
        signal.setitimer(signal.ITIMER_REAL, min(timeout + _GRACE, 1e8))

    def send(message: Any) -> None:
        sys.stdout.flush()
        sender.send(message)
        wind()

    wind()
    try:
        task(send)
        send(Finished())
    except CasError as error:
        send(_Raised(error))
    except Exception as error:
        send(_Raised(unexpected(error)))
