"""Carries out each write that has a key once, whichever page or API route it goes to."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import RequestDataTooBig
from django.db import InterfaceError, OperationalError, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS

from records.accounts.authentication import BearerAuthentication
from records.accounts.models import User
from records.common.web.errors import exception_handler
from records.common.web.uploads import declares_more_than
from records.common.web.waiting import busy_page
from records.errors import Refused
from records.resending import keys
from records.resending.models import SavedRequest

REPLAYED = "Idempotent-Replayed"
# No route takes a larger upload, and each refuses one without reading it.
LARGEST_UPLOAD = 513 * 2**20
# Tells the browser's next page that it need no longer keep what was typed under a ticket.
SAVED_COOKIE = "zsl-saved-{ticket}"
BROWSERS_TICKET = re.compile(r"[0-9a-f]{32}")


@dataclass
class Attempt:
    """One request on its way through. `stack` holds its transaction, once it has claimed `key`."""

    stack: ExitStack = field(default_factory=ExitStack)
    key: keys.Key | None = None


class SaveOnce:
    """Runs the view and stores its answer in one transaction. A repeat gets that answer, and the view is not run.

    The key is claimed in `process_view`, which comes after the checks of the session and of the CSRF token.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        self.attempts: WeakKeyDictionary[HttpRequest, Attempt] = WeakKeyDictionary()

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.method in SAFE_METHODS:
            return self.get_response(request)
        attempt = self.attempts[request] = Attempt()
        try:
            with attempt.stack:
                response = self.get_response(request)
                if attempt.key:
                    _finish(request, attempt.key, response)
        except (OperationalError, InterfaceError) as error:
            return _unavailable(request, error)
        return response

    def process_view(self, request: HttpRequest, view: Any, *_arguments: object) -> HttpResponseBase | None:
        attempt = self.attempts.get(request)
        if not attempt or getattr(getattr(view, "cls", view), "stores_nothing", False):
            return None
        try:
            if keys.HEADER in request.headers:
                return _with_header(request, attempt)
            # A view that puts off the CSRF check does so to refuse a large upload unread.
            if request.user.is_authenticated and not getattr(view, "csrf_exempt", False):
                return _with_ticket(request, request.user, attempt)
        except (OperationalError, InterfaceError) as error:
            return _unavailable(request, error)
        return None


def _with_header(request: HttpRequest, attempt: Attempt) -> HttpResponseBase | None:
    user = _sender(request)
    if user is None or declares_more_than(request, LARGEST_UPLOAD):
        return None
    if not keys.KEY.fullmatch(request.headers[keys.HEADER]):
        detail = _("The Idempotency-Key must have 1 to %(limit)s printable ASCII characters.")
        return _refusal(400, "bad_key", detail % {"limit": keys.LONGEST_KEY})
    try:
        key = keys.header_key(user, request)
    except RequestDataTooBig as error:
        return _api_error(error)
    except OSError as error:
        return _api_error(Refused(_("The server could not read the request: %(cause)s") % {"cause": error.strerror}))
    saved = _claim(key, attempt)
    if saved is None:
        return None
    if saved.fingerprint != key.fingerprint:
        detail = _("This Idempotency-Key was used for a different request. Nothing was stored. Send a new key.")
        return _refusal(422, "key_reused", detail)
    response = HttpResponse(saved.answer, "application/json", saved.status, headers={REPLAYED: "true"})
    if saved.led_to:
        response["Location"] = saved.led_to
    return response


def _with_ticket(request: HttpRequest, user: User, attempt: Attempt) -> HttpResponseBase | None:
    if request.POST.get("typed_by", user.username) != user.username:
        return render(request, "resending/other_user.html", status=409)
    if not request.POST.get("ticket"):
        return None
    saved = _claim(keys.form_key(user, request.path, keys.form_values(request), keys.form_files(request)), attempt)
    if saved is None:
        return None
    messages.info(request, _("This form was already saved, so nothing was added."))
    response = HttpResponseRedirect(saved.led_to)
    _tell_browser(request, response)
    return response


def _sender(request: HttpRequest) -> User | None:
    """Whom the view will take the request to be from. It turns away anyone else."""
    try:
        bearer = BearerAuthentication().authenticate(request) if _is_api(request) else None  # type: ignore[arg-type]
    except AuthenticationFailed:
        return None
    if bearer:
        return bearer[0]
    return request.user if request.user.is_authenticated else None


def _claim(key: keys.Key, attempt: Attempt) -> SavedRequest | None:
    # A repeat need not queue for the lock.
    if saved := keys.earlier(key):
        return saved
    with ExitStack() as stack:
        stack.enter_context(transaction.atomic())
        if saved := keys.claim(key):
            return saved
        attempt.stack.push(stack.pop_all())
    attempt.key = key
    return None


def _finish(request: HttpRequest, key: keys.Key, response: HttpResponseBase) -> None:
    if response.status_code >= 500:
        transaction.set_rollback(True)
    elif not _was_carried_out(request, response):
        # Not rolled back: a wrong password has to stay counted.
        keys.release(key)
    else:
        is_json = isinstance(response, HttpResponse) and "json" in response.get("Content-Type", "")
        answer = response.text if isinstance(response, HttpResponse) and is_json else ""
        keys.keep(key, response.status_code, response.get("Location", ""), answer)
        if key.ticket:
            _tell_browser(request, response)


def _was_carried_out(request: HttpRequest, response: HttpResponseBase) -> bool:
    """A page that has saved leads on to another, with no error to show there."""
    if _is_api(request):
        return 200 <= response.status_code < 300
    if not isinstance(response, HttpResponseRedirect):
        return False
    notices: Any = messages.get_messages(request)
    has_error = any(notice.level == messages.ERROR for notice in notices)
    notices.used = False
    return not has_error


def _tell_browser(request: HttpRequest, response: HttpResponseBase) -> None:
    if BROWSERS_TICKET.fullmatch(ticket := request.POST["ticket"]):
        name = SAVED_COOKIE.format(ticket=ticket)
        response.set_cookie(name, "1", max_age=3600, samesite="Lax", secure=settings.SESSION_COOKIE_SECURE)


def _is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/v1/")


def _unavailable(request: HttpRequest, error: Exception) -> HttpResponseBase:
    return _api_error(error) if _is_api(request) else busy_page(error)


def _api_error(error: Exception) -> JsonResponse:
    answer: Any = exception_handler(error, {})
    response = JsonResponse(answer.data, status=answer.status_code)
    if answer.has_header("Retry-After"):
        response["Retry-After"] = answer["Retry-After"]
    return response


def _refusal(status: int, code: str, detail: str) -> JsonResponse:
    return JsonResponse({"detail": detail, "code": code, "errors": []}, status=status)
