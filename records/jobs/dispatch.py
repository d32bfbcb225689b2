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
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)
THREADS = 2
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
        try:
            task.apply_async(args, retry=False)
        except OperationalError as error:
            logger.warning("The broker did not take %s: %s", task.name, error)
    elif EmbeddedWorker.running:
        EmbeddedWorker.running.put(task.name, args)


class EmbeddedWorker:
    """Stands in for Celery's worker and beat inside `zsl serve`."""

    running: "EmbeddedWorker | None" = None

    def __init__(self) -> None:
        self._queue: queue.Queue[tuple[str, tuple[Any, ...]] | None] = queue.Queue()
        self._waiting: set[str] = set()
        self._stopping = threading.Event()
        loops = [self._beat, *[self._work] * THREADS]
        self._threads = [threading.Thread(target=loop, name="zsl-worker", daemon=True) for loop in loops]

    def __enter__(self) -> "EmbeddedWorker":
        current_app.loader.import_default_modules()
        EmbeddedWorker.running = self
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        EmbeddedWorker.running = None
        self._stopping.set()
        for _thread in range(THREADS):
            self._queue.put(None)
        for thread in self._threads:
            thread.join(timeout=5)

    def put(self, name: str, args: tuple[Any, ...] = ()) -> None:
        # A burst of saves needs one refresh, not one each.
        if (call := repr((name, args))) not in self._waiting:
            self._waiting.add(call)
            self._queue.put((name, args))

    def _beat(self) -> None:
        due = dict.fromkeys(settings.CELERY_BEAT_SCHEDULE, 0.0)
        while not self._stopping.is_set():
            for name, entry in settings.CELERY_BEAT_SCHEDULE.items():
                if due[name] <= time.time():
                    due[name] = time.time() + entry["schedule"]
                    self.put(entry["task"])
            self._stopping.wait(1)

    def _work(self) -> None:
        while (call := self._queue.get()) and not self._stopping.is_set():
            self._waiting.discard(repr(call))
            try:
                current_app.tasks[call[0]].apply(call[1], throw=True)
            except Exception:
                logger.exception("Task %s failed", call[0])
            finally:
                connection.close()
