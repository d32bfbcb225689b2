"""Calculations that run inside a request take turns, so that they leave threads and time for saves and pages."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from django.conf import settings
from django.db import connection
from django.utils.translation import gettext as _
from rest_framework.exceptions import Throttled

# Unless `ZSL_CALC_QUEUE` says otherwise: half of the four threads that gunicorn is often given.
USUAL_QUEUE = 2
# Long enough for a burst of quick calculations to pass through a full queue.
ENTRY_SECONDS = 0.5
TURN_SECONDS = 30
# A page gives up Python's lock at every query, and waits this long to get it back. The default is ten times as much.
SWITCH_SECONDS = 0.0005

# Python runs one thread at a time, so a second calculation would only slow the pages down.
_running = threading.Lock()


class TooManyCalculations(Throttled):
    """Nothing was computed or stored. The API answers 429."""

    def __init__(self) -> None:
        super().__init__(detail=_("The server is busy with other calculations. Try again in a moment."))
        self.wait = 5


@cache
def _places(count: int) -> threading.Semaphore:
    return threading.Semaphore(count)


@contextmanager
def calculation_turn() -> Iterator[None]:
    """Wait for the calculations ahead in this process, or raise `TooManyCalculations`."""
    places = _places(settings.ZSL_CALC_QUEUE or USUAL_QUEUE)
    # Inside a transaction, every save may be waiting for this request.
    patience = ENTRY_SECONDS if connection.in_atomic_block else TURN_SECONDS
    with _holding(places, ENTRY_SECONDS), _holding(_running, patience):
        usual = sys.getswitchinterval()
        sys.setswitchinterval(SWITCH_SECONDS)
        try:
            yield
        finally:
            sys.setswitchinterval(usual)


@contextmanager
def _holding(lock: "threading.Lock | threading.Semaphore", seconds: float) -> Iterator[None]:
    if not lock.acquire(timeout=seconds):
        raise TooManyCalculations
    try:
        yield
    finally:
        lock.release()
