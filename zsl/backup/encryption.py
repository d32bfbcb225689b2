"""Backups encrypted to public keys, in the age format. The plain bytes never get a name on disk."""

import io
import os
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import pyrage
from django.conf import settings
from pyrage.x25519 import Identity, Recipient

from records.errors import Refused
from records.exchange import archive

MAGIC = b"age-encryption.org/"
MAX_KEY_FILE = 2**16


def recipients(keys: Sequence[str]) -> list[Recipient]:
    """The public keys, or a refusal. It does not repeat a wrong one, which may be a private key."""
    found = []
    for number, key in enumerate(keys, 1):
        try:
            found.append(Recipient.from_str(key.strip()))
        except pyrage.RecipientError:
            raise Refused(
                f"Key {number} to encrypt to is not a whole age public key, which begins with age1."
            ) from None
    return found


def new_identity(path: Path) -> str:
    """Write a private key as `age-keygen` does, and return its public key."""
    if path.exists():
        raise Refused(f"{path} already exists. Backups may depend on it, so choose another name.")
    identity = Identity.generate()
    with archive.replacing(path) as file:
        file.write(f"# public key: {identity.to_public()}\n{identity}\n".encode())
    return str(identity.to_public())


@contextmanager
def encrypting(target: IO[bytes], keys: list[Recipient]) -> Iterator[IO[bytes]]:
    """A stream whose bytes reach `target` encrypted. The library wants to read them, so it sits at a pipe's far end."""
    reading_end, writing_end = os.pipe()
    sink = _Sink(target)

    def encrypt() -> None:
        with os.fdopen(reading_end, "rb") as plain:
            pyrage.encrypt_io(plain, sink, keys)

    with ThreadPoolExecutor(1) as pool:
        encrypted = pool.submit(encrypt)
        # The pipe breaks only when the library has given up, and its own error says why.
        with suppress(BrokenPipeError), os.fdopen(writing_end, "wb") as plain:
            yield plain
    sink.check()
    encrypted.result()


def plain_file(path: Path, identity: Path | None) -> io.FileIO:
    """The backup, open for reading. An encrypted one is decrypted to a file that vanishes when it is closed."""
    file = archive.opened(path)
    if not file.seekable():
        return file
    is_encrypted = file.read(len(MAGIC)) == MAGIC
    file.seek(0)
    if not is_encrypted:
        return file
    with file:
        if identity is None:
            raise Refused(f"{path} is encrypted. Name the file of its private key with --identity.")
        return _decrypted(file, path, identity)


class _Sink:
    """Keeps the error of a full disk for `check`: the library would reword it, or lose it in its last write."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._error: OSError | None = None

    def write(self, data: bytes) -> int:
        if not self._error:
            try:
                self._file.write(data)
            except OSError as error:
                self._error = error
        return len(data)

    def flush(self) -> None:
        """The file's owner does that."""

    def check(self) -> None:
        if self._error:
            raise self._error


def _decrypted(file: io.FileIO, path: Path, identity: Path) -> io.FileIO:
    keys = _identities(identity)
    try:
        # Beside the site's own data, and not in a temporary folder that may be on a less guarded disk.
        settings.ZSL_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=settings.ZSL_HOME) as plain:
            sink = _Sink(plain)
            _decrypt(file, sink, keys, f"No key in {identity} opens {path}.")
            sink.check()
            plain.flush()
            return io.FileIO(os.dup(plain.fileno()))
    except OSError as error:
        raise Refused(f"Cannot decrypt the backup in {settings.ZSL_HOME}: {error.strerror}.") from None


def _decrypt(file: io.FileIO, sink: _Sink, keys: list[Identity], wrong_key: str) -> None:
    try:
        pyrage.decrypt_io(file, sink, keys)
    except (pyrage.DecryptError, OSError) as error:
        if "No matching keys" in str(error):
            raise Refused(f"{wrong_key} It was encrypted to another key, or its first bytes are damaged.") from None
        raise archive.Damaged("it is cut short, or was altered after it was encrypted.") from None


def _identities(path: Path) -> list[Identity]:
    with io.BufferedReader(archive.opened(path)) as file:
        words = file.read(MAX_KEY_FILE).decode("utf-8-sig", "replace").split()
    try:
        found = [Identity.from_str(word) for word in words if word.startswith("AGE-SECRET-KEY-1")]
    except pyrage.IdentityError:
        raise Refused(f"The private key in {path} is mistyped or cut short.") from None
    if not found:
        raise Refused(f"{path} holds no age private key, which begins with AGE-SECRET-KEY-1.")
    return found
