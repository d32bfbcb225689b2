"""The container of backups and exchange files: a ZIP with a manifest, ending in the SHA-256 of the rest."""

import hashlib
import io
import json
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from records.common.files.disk import sync_folder
from records.common.messages import Message
from records.errors import Refused

MANIFEST = "manifest.json"
SEAL = 64
# Before the seal, in the ZIP comment, where release 1.0.0 passes over it.
SIGNATURE = re.compile(rb"ed25519 ([0-9a-f]{64}) ([0-9a-f]{128})\n")
SIGNATURE_SIZE = 202
CHUNK = 2**20
# What `zipfile` raises on bytes that it cannot make sense of.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OverflowError)
encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class Damaged(Refused):
    """The file is not as its sender wrote it."""

    code = "damaged"

    def __init__(self, cause: str) -> None:
        message = Message("file_damaged", "The file is damaged: %(cause)s Copy it again from its source.", cause=cause)
        super().__init__(message)


class Limits(NamedTuple):
    """In bytes. `listing` bounds the manifest and the list of members, and `line` one line of JSON."""

    unpacked: int
    listing: int
    line: int


class Signature(NamedTuple):
    """A public key and what it made of `digest`, the SHA-256 of every byte before it. Both are hexadecimal."""

    key: str
    value: str
    digest: bytes

    def line(self) -> bytes:
        """As the file has it."""
        return f"ed25519 {self.key} {self.value}\n".encode()


Signer = Callable[[bytes], Signature]


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        with self._archive.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                member.write(chunk)

    def add_file(self, name: str, file: IO[bytes]) -> None:
        self.add(name, iter(lambda: file.read(CHUNK), b""))

    def add_lines(self, name: str, values: Iterable[object]) -> int:
        count = 0
        with io.BufferedWriter(self._archive.open(name, "w", force_zip64=True), CHUNK) as member:
            for value in values:
                member.write(f"{encode(value)}\n".encode())
                count += 1
        return count

    def add_manifest(self, manifest: dict[str, Any]) -> None:
        self.add(MANIFEST, [json.dumps(manifest, ensure_ascii=False, indent=1).encode()])


class _Sealing(io.RawIOBase):
    """Passes a ZIP on as it is written, and holds back its comment, which is known only at the end."""

    def __init__(self, target: IO[bytes], comment_size: int) -> None:
        self._target, self._comment_size = target, comment_size
        self._held = b""
        self._digest = hashlib.sha256()

    def write(self, data: Any) -> int:
        pending = self._held + data
        passed, self._held = pending[: -self._comment_size], pending[-self._comment_size :]
        self._digest.update(passed)
        self._target.write(passed)
        return len(data)

    def finish(self, sign: Signer | None) -> None:
        line = sign(self._digest.digest()).line() if sign else b""
        self._digest.update(line)
        self._target.write(line + self._digest.hexdigest().encode())


@contextmanager
def writing(path: Path, sign: Signer | None = None) -> Iterator[Writer]:
    """Write an archive to a file, whole or not at all."""
    with replacing(path) as file, packing(file, sign) as writer:
        yield writer


@contextmanager
def packing(target: IO[bytes], sign: Signer | None = None) -> Iterator[Writer]:
    """Write an archive from start to end, so that `target` may be a pipe."""
    comment_size = SEAL + SIGNATURE_SIZE if sign else SEAL
    sealing = _Sealing(target, comment_size)
    with zipfile.ZipFile(sealing, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.comment = bytes(comment_size)
        yield Writer(archive)
    sealing.finish(sign)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """The file appears whole and readable by its owner alone, or else whatever had that name stays as it was."""
    draft = None
    try:
        if path.exists() and not path.is_file():
            message = Message(
                "not_a_file_to_write", "%(path)s is not a file. Give the name of the file to write.", path=path
            )
            raise Refused(message)
        handle, draft = tempfile.mkstemp(prefix=f".{path.name[:50]}.", suffix=".part", dir=path.parent)
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
        sync_folder(path.parent)
    except OSError as error:
        cause = error.strerror if draft is None or error.filename in (None, draft) else error
        message = Message("cannot_write_file", "Cannot write %(path)s: %(cause)s.", path=path, cause=cause)
        raise Refused(message) from None
    finally:
        if draft:
            Path(draft).unlink(missing_ok=True)


class Reader:
    def __init__(self, archive: zipfile.ZipFile, limits: Limits) -> None:
        self._archive, self._limits = archive, limits
        self.sizes = {member.filename: member.file_size for member in archive.infolist()}
        self.manifest: dict[str, Any] = {}
        # As the file states it, not yet verified.
        self.signature: Signature | None = None

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            # Other methods of compression unpack without a bound.
            if self._archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with self._archive.open(name) as member:
                yield member
        except (*ZIP_FAULTS, KeyError, OSError):
            raise Damaged(Message("member_unreadable", "%(name)s cannot be read.", name=repr(name[:100]))) from None

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._open(name) as member:
            yield from iter(lambda: member.read(CHUNK), b"")

    def lines(self, name: str) -> Iterator[Any]:
        with self._open(name) as member:
            buffered = io.BufferedReader(member, CHUNK)  # type: ignore[type-var]
            for line in iter(lambda: buffered.readline(self._limits.line), b""):
                if not line.endswith(b"\n"):
                    raise ValueError
                yield json.loads(line)

    def read_manifest(self) -> None:
        with self._open(MANIFEST) as member:
            manifest = json.loads(member.read(self._limits.listing))
        self.manifest = manifest if isinstance(manifest, dict) else {}


class _Bounded(io.BufferedReader):
    """`zipfile` reads the list of members at one go, at whatever size the file claims."""

    most = 0

    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > self.most:
            raise zipfile.BadZipFile
        return super().read(size)


def opened(path: Path) -> io.FileIO:
    """The file, open for reading, or a refusal."""
    try:
        return io.FileIO(path)
    except OSError as error:
        message = Message("cannot_read_file", "Cannot read %(path)s: %(cause)s.", path=path, cause=error.strerror)
        raise Refused(message) from None


@contextmanager
def reading(source: io.FileIO, name: str, version: int, limits: Limits, stranger: str) -> Iterator[Reader]:
    """A file of format `name`, up to `version`, with its checksum checked. `stranger` is said of any other file."""
    with _Bounded(source) as file:
        file.most = max(limits.listing, 2 * CHUNK)
        try:
            reader = Reader(zipfile.ZipFile(file), limits)
        except (*ZIP_FAULTS, OSError):
            if file.seekable() and file.seek(0) == 0 and file.read(2) == b"PK":
                message = Message("file_cut_short", "it is cut short, or its list of contents is unreadable.")
                raise Damaged(message) from None
            raise Refused(stranger) from None
        if sum(reader.sizes.values()) > limits.unpacked:
            message = Message(
                "file_unpacks_too_large",
                "The file unpacks to more than %(limit)s MiB.",
                limit=limits.unpacked // 2**20,
            )
            raise Refused(message)
        if MANIFEST in reader.sizes:
            reader.read_manifest()
        written = reader.manifest.get("version")
        if reader.manifest.get("format") != name or not isinstance(written, int):
            raise Refused(stranger)
        if written > version:
            message = Message(
                "newer_file_format",
                "A newer release of ZSŁ wrote this file, in format %(number)s. Upgrade this site to read it.",
                number=written,
            )
            raise Refused(message)
        reader.signature = _check_seal(file)
        yield reader


def _check_seal(file: IO[bytes]) -> Signature | None:
    """Refuse a wrong checksum, and return the signature that stands before it, if one does."""
    left, digest = file.seek(0, os.SEEK_END) - SIGNATURE_SIZE - SEAL, hashlib.sha256()
    file.seek(0)
    while left > 0 and (chunk := file.read(min(left, CHUNK))):
        digest.update(chunk)
        left -= len(chunk)
    signed, rest = digest.digest(), file.read(SIGNATURE_SIZE + SEAL)
    line, seal = rest[:-SEAL], rest[-SEAL:]
    digest.update(line)
    if digest.hexdigest().encode() != seal:
        raise Damaged(Message("wrong_checksum", "its checksum does not match."))
    parts = SIGNATURE.fullmatch(line)
    return Signature(parts[1].decode(), parts[2].decode(), signed) if parts else None
