"""Hands Celery tasks to a worker: through Redis when there is one, or else to threads of the server."""

import logging
import queue
import threading
import time
from typing import Any

from celery import Task, current_app
from django import db
from django.conf import settings
from django.db import connection, transaction

logger = logging.getLogger(__name__)
BROKER_SECONDS = 1.5
RUN_JOB = "zsl.run_job"
# Jobs have threads of their own, so that long ones never keep the results of a save waiting.
THREADS = {"jobs": 3, "others": 3}
Call = tuple[str, tuple[Any, ...]]
# Options for a task that should outlast a restart of the database.
RETRIED: dict[str, Any] = {
    "autoretry_for": [db.OperationalError, db.InterfaceError],
    "retry_backoff": 2,
    "max_retries": 5,
}


def send(task: Task, *args: Any) -> None:
    """Run a task once the transaction commits. It may get lost: the schedule finds what is left undone."""
    transaction.on_commit(lambda: _send(task, args))


def _send(task: Task, args: tuple[Any, ...]) -> None:
    if settings.REDIS_URL:
        Publisher.publish(task, args)
    elif EmbeddedWorker.running:
        EmbeddedWorker.running.put(task.name, args)


class Publisher(threading.Thread):
    """Hands one task to Redis. It is a thread, because the client's timeouts and retries add up to no fixed limit."""

    # The last one that got no answer in time. While it waits, nobody else tries.
    overdue: "Publisher | None" = None

    def __init__(self, task: Task, args: tuple[Any, ...]) -> None:
        super().__init__(name="zsl-publisher", daemon=True)
        self.task, self.args = task, args

    @classmethod
    def publish(cls, task: Task, args: tuple[Any, ...]) -> None:
        """Return within `BROKER_SECONDS`, whatever becomes of the task."""
        if cls.overdue and cls.overdue.is_alive():
            return
        publisher = cls(task, args)
        publisher.start()
        publisher.join(BROKER_SECONDS)
        if publisher.is_alive():
            cls.overdue = publisher

    def run(self) -> None:
        try:
            self.task.apply_async(self.args, retry=False)
        except Exception as error:
            # Not every failure of a broken connection comes as kombu's own error, and the save is already stored.
            logger.warning("The broker did not take %s: %r", self.task.name, error)


class EmbeddedWorker:
    """Stands in for Celery's worker and beat inside `zsl serve`."""

    running: "EmbeddedWorker | None" = None

    def __init__(self) -> None:
        self._queues: dict[str, queue.Queue[Call | None]] = {lane: queue.Queue() for lane in THREADS}
        self._waiting: set[Call] = set()
        self._running: set[Call] = set()
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=self._beat, name="zsl-beat", daemon=True)]
        for lane, count in THREADS.items():
            for _thread in range(count):
                self._threads.append(threading.Thread(target=self._work, args=[lane], name="zsl-worker", daemon=True))

    def __enter__(self) -> "EmbeddedWorker":
        current_app.loader.import_default_modules()
        EmbeddedWorker.running = self
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        EmbeddedWorker.running = None
        self._stopping.set()
        for lane, count in THREADS.items():
            for _thread in range(count):
                self._queues[lane].put(None)
        for thread in self._threads:
            thread.join(timeout=5)

    def put(self, name: str, args: tuple[Any, ...] = ()) -> None:
        """Queue a call once, however often it is asked for. One that is running now runs again afterwards."""
        call = (name, args)
        with self._lock:
            if call not in self._waiting and call not in self._running:
                self._queues["jobs" if name == RUN_JOB else "others"].put(call)
            self._waiting.add(call)

    def _beat(self) -> None:
        due = dict.fromkeys(settings.CELERY_BEAT_SCHEDULE, 0.0)
        while not self._stopping.is_set():
            for name, entry in settings.CELERY_BEAT_SCHEDULE.items():
                # Not by the time of day, which can be set back.
                if due[name] <= time.monotonic():
                    due[name] = time.monotonic() + entry["schedule"]
                    self.put(entry["task"], entry.get("args", ()))
            self._stopping.wait(1)

    def _work(self, lane: str) -> None:
        while (call := self._queues[lane].get()) and not self._stopping.is_set():
            with self._lock:
                self._waiting.discard(call)
                self._running.add(call)
            try:
                current_app.tasks[call[0]].apply(call[1], throw=True)
            except Exception:
                logger.exception("Task %s failed", call[0])
            connection.close()
            with self._lock:
                self._running.discard(call)
                if call in self._waiting:
                    self._queues[lane].put(call)
