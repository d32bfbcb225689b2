"""A request waits for another writer only so long, so that it is refused before a proxy gives up on it."""

import logging
import sqlite3
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

logger = logging.getLogger(__name__)
LOCK_NOT_AVAILABLE = "55P03"
RETRY_AFTER = "5"
# Just after one request has given up, the next may have spent as long queueing for a thread. It waits only briefly.
JUST_AFTER_SECONDS = 3
BRIEF_SECONDS = 1


def is_busy(error: Exception) -> bool:
    """Whether the database gave up waiting for another writer."""
    cause = error.__cause__
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    return getattr(getattr(cause, "diag", None), "sqlstate", None) == LOCK_NOT_AVAILABLE


def explanation(error: Exception) -> str:
    """What to tell the user about a database that did not do its part."""
    if is_busy(error):
        return _("Another long save, such as an import, is under way. Nothing was stored.")
    return _("The database is busy or out of reach. It is safe to send the request again.")


def busy_page(error: Exception) -> HttpResponse:
    """The answer to a request for a page whose database has failed."""
    logger.error("The database failed: %s", error)
    # Without the request, so that drawing the page asks the database nothing.
    page = render(None, "503.html", {"explanation": explanation(error)}, status=503)
    page["Retry-After"] = RETRY_AFTER
    return page


class LimitedWait:
    """Sets the limit for each request, and answers with 503 for a page whose database fails."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.gave_up_at = float("-inf")

    def __call__(self, request: HttpRequest) -> HttpResponse:
        is_limited = False

        # At the first query and no sooner, since a request may need no database, or find none.
        def limited(execute: Callable[..., Any], *query: Any) -> Any:
            nonlocal is_limited
            if not is_limited:
                just_after = time.monotonic() - self.gave_up_at < JUST_AFTER_SECONDS
                _limit_wait(BRIEF_SECONDS if just_after else settings.ZSL_SAVE_WAIT)
                is_limited = True
            started = time.monotonic()
            try:
                return execute(*query)
            except OperationalError as error:
                # A token's note of its use gives up at once, and that says nothing about the queue.
                if is_busy(error) and time.monotonic() - started > BRIEF_SECONDS / 2:
                    self.gave_up_at = time.monotonic()
                raise

        with connection.execute_wrapper(limited):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return busy_page(error) if isinstance(error, OperationalError | InterfaceError) else None


def _limit_wait(seconds: int) -> None:
    setting = "PRAGMA busy_timeout" if connection.vendor == "sqlite" else "SET lock_timeout"
    # The driver's own cursor, as Django's would come back here.
    with connection.wrap_database_errors:
        cursor = connection.connection.cursor()
        cursor.execute(f"{setting} = {seconds * 1000}")
        cursor.close()
