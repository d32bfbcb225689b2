"""The site's data folder, `ZSL_HOME`."""

import os
import secrets
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path


def location() -> Path:
    """The folder that holds the site's data."""
    return Path(os.environ.get("ZSL_HOME") or user_data_path("zsl", appauthor=False)).expanduser().resolve()


def set_up_lock(home: Path) -> FileLock:
    """Makes the folder, and keeps two commands from setting it up at once."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    return FileLock(home / "set-up.lock")


def secret_key(home: Path) -> str:
    """The site's secret key, which is made on first use."""
    file = home / "secret-key"
    if not file.exists():
        with set_up_lock(home):
            if not file.exists():
                draft = file.with_suffix(".new")
                draft.touch(mode=0o600)
                draft.write_text(secrets.token_urlsafe(50))
                draft.replace(file)
    return file.read_text().strip()
