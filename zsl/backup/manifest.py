"""What a backup says about itself."""

import re
import tomllib
from importlib import metadata
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, Field

FORMAT, VERSION = "zsl-backup", 1


class Journal(BaseModel):
    submissions: int
    events: int
    hash: str


class Table(BaseModel):
    columns: list[str]
    rows: int


class Manifest(BaseModel):
    format: str = FORMAT
    version: int = VERSION
    release: str
    created_at: AwareDatetime
    time_zone: str
    database: str
    migrations: list[tuple[str, str]]
    journal: Journal
    tables: dict[str, Table]
    files: list[str]
    # Not in the file: the tables of a newer django-axes that a restore here passes over.
    left_out: list[str] = Field(default=[], exclude=True)


def release() -> str:
    try:
        return metadata.version("zsl")
    except metadata.PackageNotFoundError:
        project = Path(__file__).resolve().parents[2] / "pyproject.toml"
        return tomllib.loads(project.read_text("utf-8"))["project"]["version"]


def is_newer(other: str) -> bool:
    theirs, ours = ([int(part) for part in re.findall(r"\d+", text)[:3]] for text in (other, release()))
    return theirs > ours
