"""The attached files under MEDIA_ROOT."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from django.conf import settings

from records.exchange.archive import Reader

# A restore works inside the folder, because the folder itself may be a mount point that cannot be renamed.
WORKING = ".restore-"


def root() -> Path:
    return Path(settings.MEDIA_ROOT)


def stored_names() -> Iterator[str]:
    def unreadable(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    for folder, inner, names in os.walk(root(), onerror=unreadable, followlinks=True):
        inner[:] = sorted(name for name in inner if not name.startswith(WORKING))
        paths = (Path(folder, name) for name in sorted(names))
        yield from (path.relative_to(root()).as_posix() for path in paths if path.is_file())


def stays_inside(name: str) -> bool:
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name


@contextmanager
def replacing(reader: Reader, names: Iterable[str]) -> Iterator[Callable[[], None]]:
    """Unpack beside the present files, and give a function that swaps them. An error swaps them back."""
    root().mkdir(mode=0o700, parents=True, exist_ok=True)
    work = Path(tempfile.mkdtemp(prefix=WORKING, dir=root()))
    new, old = work / "new", work / "old"
    moved: list[tuple[Path, Path]] = []

    def swap() -> None:
        for source, target in (root(), old), (new, root()):
            for path in [path for path in source.iterdir() if not path.name.startswith(WORKING)]:
                moved.append((path, path.rename(target / path.name)))

    try:
        new.mkdir()
        old.mkdir()
        for name in names:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            with (new / name).open("wb") as file:
                file.writelines(reader.chunks(f"files/{name}"))
                file.flush()
                os.fsync(file.fileno())
        yield swap
    except BaseException:
        for before, now in reversed(moved):
            now.rename(before)
        shutil.rmtree(work, ignore_errors=True)
        raise
    shutil.rmtree(work, ignore_errors=True)
