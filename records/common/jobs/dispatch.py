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
THREADS = 3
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
        self._queue: queue.Queue[Call | None] = queue.Queue()
        self._waiting: set[Call] = set()
        self._running: set[Call] = set()
        self._lock = threading.Lock()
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
        """Queue a call once, however often it is asked for. One that is running now runs again afterwards."""
        call = (name, args)
        with self._lock:
            if call not in self._waiting and call not in self._running:
                self._queue.put(call)
            self._waiting.add(call)

    def _beat(self) -> None:
        due = dict.fromkeys(settings.CELERY_BEAT_SCHEDULE, 0.0)
        while not self._stopping.is_set():
            for name, entry in settings.CELERY_BEAT_SCHEDULE.items():
                if due[name] <= time.time():
                    due[name] = time.time() + entry["schedule"]
                    self.put(entry["task"], entry.get("args", ()))
            self._stopping.wait(1)

    def _work(self) -> None:
        while (call := self._queue.get()) and not self._stopping.is_set():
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
                    self._queue.put(call)
