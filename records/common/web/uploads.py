"""What every upload shares: its declared length, its name, and keeping it until a job reads it."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from django.http import HttpRequest

from records.catalogue.names import tidy
from records.common.messages import Message
from records.errors import Refused
from records.journal.values import UNPRINTABLE


def declares_more_than(request: HttpRequest, limit: int) -> bool:
    """Known before any of the body is parsed."""
    length = str(request.META.get("CONTENT_LENGTH") or "0")
    return length.isdecimal() and int(length) > limit


def printable(text: str) -> str:
    return tidy(UNPRINTABLE.sub("", text))


def file_name(given: str) -> str:
    """Without the folders that some browsers send. A long name keeps its end, which has the extension."""
    return printable(PureWindowsPath(given).name)[-200:]


def keep(path: Path, chunks: Iterable[bytes]) -> None:
    """Write the whole file, or leave none of it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.writelines(chunks)
    except BaseException as error:
        with suppress(OSError):
            path.unlink()
        if isinstance(error, OSError):
            message = Message("file_not_stored", "The server could not store the file: %(cause)s", cause=error.strerror)
            raise Refused(message) from error
        raise
