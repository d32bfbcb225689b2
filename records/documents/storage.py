"""Documents' bytes, each kept once under its SHA-256. A file is either there whole or not at all."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings

from records.common.files.disk import sync_folder
from records.common.messages import Message
from records.errors import Refused

MAX_MIB = 25
MAX_BYTES = MAX_MIB * 2**20


class TooLarge(Refused):
    """The document is over the limit."""

    code = "too_large"

    def __init__(self) -> None:
        message = Message(
            "document_too_large",
            "The file is larger than %(limit)s MiB. Scan it at a lower resolution, or split it.",
            limit=MAX_MIB,
        )
        super().__init__(message)


class NotStored(Refused):
    """The server could not write the document's file."""

    code = "not_stored"

    def __init__(self, cause: OSError) -> None:
        message = Message(
            "document_not_stored",
            "The server could not store the file (%(cause)s). Nothing was attached. Tell the administrator.",
            cause=cause.strerror,
        )
        super().__init__(message)


def folder() -> Path:
    return Path(settings.MEDIA_ROOT) / "documents"


def path_of(sha256: str) -> Path:
    return folder() / sha256[:2] / sha256


def store(chunks: Iterable[bytes]) -> tuple[str, int]:
    """Keep the bytes, and return their checksum and size."""
    try:
        folder().mkdir(parents=True, exist_ok=True)
        handle, name = tempfile.mkstemp(dir=folder(), prefix=".incoming-")
        try:
            sha256, size = _write(handle, chunks)
            target = path_of(sha256)
            target.parent.mkdir(exist_ok=True)
            Path(name).replace(target)
            sync_folder(target.parent)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise NotStored(error) from error
    return sha256, size


def is_intact(sha256: str) -> bool:
    """Whether the stored file is there and matches its checksum."""
    try:
        with path_of(sha256).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == sha256
    except OSError:
        return False


def _write(handle: int, chunks: Iterable[bytes]) -> tuple[str, int]:
    digest, size = hashlib.sha256(), 0
    with os.fdopen(handle, "wb") as file:
        for chunk in chunks:
            if (size := size + len(chunk)) > MAX_BYTES:
                raise TooLarge
            digest.update(chunk)
            file.write(chunk)
        if not size:
            raise Refused(Message("file_empty", "The file is empty."))
        file.flush()
        os.fsync(file.fileno())
    return digest.hexdigest(), size
