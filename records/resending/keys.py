"""What makes two requests the same one: the API's `Idempotency-Key`, and a form's ticket."""

import hashlib
import json
import re
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.utils import timezone

from records.accounts.models import User
from records.resending.models import SavedRequest

HEADER = "Idempotency-Key"
LONGEST_KEY = 255
KEY = re.compile(rf"[ -~]{{1,{LONGEST_KEY}}}")
# Longer than any tab stays open, or any tablet away.
REMEMBERED = timedelta(days=90)
# What a page sends that is no part of the entry.
CONTROLS = ("csrfmiddlewaretoken", "step", "typed_by")

Pairs = list[tuple[str, str]]


class Key(NamedTuple):
    """Names one request of one user. Its parts are those of `SavedRequest`."""

    digest: str
    fingerprint: str = ""
    ticket: str = ""


def has_key(request: HttpRequest | None) -> bool:
    """Whether the request can be told from a repeat of itself, so that whatever it asks for is new."""
    return request is not None and (HEADER in request.headers or bool(request.POST.get("ticket")))


def header_key(user: User, request: HttpRequest) -> Key:
    """The key of a request with the header."""
    asked = _digest(request.method, request.get_full_path(), _content(request))
    return Key(_digest(user.pk, HEADER, request.headers[HEADER]), fingerprint=asked)


def form_key(user: User, path: str, values: Pairs, files: Iterable[tuple[str, str]] = ()) -> Key:
    """The same for the same values under one ticket. Going back and changing them makes a new entry."""
    # A browser ends lines in one way when it posts a form, and in another when a script reads it.
    typed = sorted((name, value.replace("\r\n", "\n")) for name, value in [*values, *files])
    return Key(_digest(user.pk, path, typed), ticket=_digest(user.pk, dict(values)["ticket"]))


def form_values(request: HttpRequest) -> Pairs:
    """What a posted form holds, without its passwords. Those are never kept, hashed or drawn again."""
    pairs = []
    for name, values in request.POST.lists():
        if name not in CONTROLS and not _is_secret(name):
            pairs += [(name, value) for value in values]
    return pairs


def form_files(request: HttpRequest) -> Pairs:
    """The checksum of each uploaded file, by its field and its name."""
    pairs = []
    for name, files in request.FILES.lists():
        for file in files:
            checksum = hashlib.sha256()
            for chunk in file.chunks():
                checksum.update(chunk)
            file.seek(0)
            pairs.append((name, f"{file.name} {checksum.hexdigest()}"))
    return pairs


def was_saved(user: User, ticket: str) -> bool:
    """Whether a form with this ticket has been saved."""
    return SavedRequest.objects.filter(ticket=_digest(user.pk, ticket)).exists()


def earlier(key: Key) -> SavedRequest | None:
    """The request that has already used the key."""
    return SavedRequest.objects.filter(pk=key.digest).first()


def claim(key: Key) -> SavedRequest | None:
    """Take the key, or return the request that has it. Call it in the transaction of the work, before the work.

    Of two requests at once, the second waits here until the first has committed or rolled back.
    """
    try:
        with transaction.atomic():
            SavedRequest.objects.create(**key._asdict())
    except IntegrityError:
        return SavedRequest.objects.get(pk=key.digest)
    return None


def keep(key: Key, status: int, led_to: str = "", answer: str = "") -> None:
    """Store the answer under a key that was claimed, and forget the oldest keys."""
    SavedRequest.objects.filter(pk=key.digest).update(status=status, led_to=led_to, answer=answer)
    SavedRequest.objects.filter(saved_at__lt=timezone.now() - REMEMBERED).delete()


def release(key: Key) -> None:
    """Give up a key that was claimed for a request which was then refused."""
    SavedRequest.objects.filter(pk=key.digest).delete()


def _content(request: HttpRequest) -> object:
    if request.method == "POST" and request.content_type in (
        "multipart/form-data",
        "application/x-www-form-urlencoded",
    ):
        # Not the bytes: the boundary between the parts is new each time.
        return sorted([*form_values(request), *form_files(request)])
    try:
        body = json.loads(request.body)
        if isinstance(body, dict):
            body = {name: value for name, value in body.items() if not _is_secret(name)}
        return json.dumps(body, sort_keys=True)
    except (ValueError, RecursionError):
        return hashlib.sha256(request.body).hexdigest()


def _is_secret(name: str) -> bool:
    return "password" in name


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
