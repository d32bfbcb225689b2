"""Takes a backup from one snapshot of the database, while others go on writing."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils import timezone

from records.errors import Refused
from records.exchange import archive, signing
from records.journal.models import GENESIS
from zsl.backup import encryption, media, packages, tables
from zsl.backup.manifest import Journal, Manifest, Table, release

DATED = re.compile(r"zsl-\d{8}T\d{6}Z\.backup(\.age)?")


def backup(path: Path, *, encrypt_to: Sequence[str] = ()) -> Manifest:
    """Write everything committed so far to `path`, or raise `Refused` and leave that name as it was.

    It is encrypted to the age public keys in `encrypt_to`, or else to those of `ZSL_BACKUP_RECIPIENTS`.
    """
    _check_place(path)
    with _writing(path, encrypt_to or settings.ZSL_BACKUP_RECIPIENTS) as writer:
        with _snapshot() as source:
            started, loader = timezone.now(), MigrationLoader(None)
            migrations = sorted(_rows(source, "SELECT app, name FROM django_migrations"))
            packages.check_database(loader, migrations, "Take the backup with that one.")
            migrations = [key for key in migrations if key in loader.disk_migrations]
            head = _rows(source, "SELECT number, last_event, hash FROM records_head") or [(0, 0, GENESIS)]
            time_zone = _zone_of_records(source)
            models = tables.kept(tables.models_at(loader, migrations))
            written = {table: _add_table(writer, source, model) for table, model in models.items()}
        # Files come second: each is saved before the row that names it, so none of those can be missed.
        files = []
        for name in media.stored_names():
            with suppress(FileNotFoundError), (media.root() / name).open("rb") as file:
                writer.add_file(f"files/{name}", file)
                files.append(name)
        manifest = Manifest(
            release=release(),
            created_at=started,
            time_zone=time_zone,
            database=connection.vendor,
            migrations=migrations,
            journal=Journal(submissions=head[0][0], events=head[0][1], hash=head[0][2]),
            tables=written,
            files=files,
        )
        writer.add_manifest(manifest.model_dump(mode="json"))
    return manifest


def backup_into(folder: Path, keep: int | None = None) -> Path:
    """For a schedule: a backup named by its time. Once it is whole, all but the newest `keep` such files go."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refused(f"Cannot make the folder {folder}: {error.strerror}.") from None
    ending = ".backup.age" if settings.ZSL_BACKUP_RECIPIENTS else ".backup"
    path = folder / f"zsl-{timezone.now():%Y%m%dT%H%M%SZ}{ending}"
    backup(path)
    if keep:
        others = sorted(other for other in folder.iterdir() if DATED.fullmatch(other.name) and other != path)
        # Those named by a clock that was ahead go first, or they would crowd out every later backup.
        others.sort(key=lambda other: other.name < path.name)
        for old in others[::-1][keep - 1 :]:
            old.unlink(missing_ok=True)
    return path


@contextmanager
def _writing(path: Path, keys: Sequence[str]) -> Iterator[archive.Writer]:
    recipients = encryption.recipients(keys)
    with archive.replacing(path) as file:
        stream = encryption.encrypting(file, recipients) if recipients else nullcontext(file)
        with stream as target, archive.packing(target) as writer:
            yield writer


def _check_place(path: Path) -> None:
    target, database = path.resolve(), Path(connection.settings_dict["NAME"]).resolve()
    keys = settings.ZSL_HOME / "secret-key", signing.key_path()
    own = [*keys, *(Path(f"{database}{end}") for end in ("", "-wal", "-shm"))]
    if target in own or target.is_relative_to(media.root().resolve()):
        raise Refused(f"{path} is among the site's own files. Write the backup somewhere else.")


@contextmanager
def _snapshot() -> Iterator[BaseDatabaseWrapper]:
    """A connection of its own, because the site's transactions on SQLite begin by taking the write lock."""
    source = connections.create_connection(DEFAULT_DB_ALIAS)
    try:
        if source.vendor == "postgresql":
            source.set_autocommit(False)
            source.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        else:
            source.cursor().execute("BEGIN DEFERRED")
        yield source
    finally:
        source.close()


def _zone_of_records(source: BaseDatabaseWrapper) -> str:
    """The database may be that of release 1.0.0, which did not remember its zone."""
    if "records_site" in source.introspection.table_names():
        for (zone,) in _rows(source, "SELECT time_zone FROM records_site WHERE time_zone <> ''"):
            return zone
    return settings.TIME_ZONE


def _rows(source: BaseDatabaseWrapper, query: str) -> list[Any]:
    with source.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall()


def _add_table(writer: archive.Writer, source: BaseDatabaseWrapper, model: type[Model]) -> Table:
    table = Table(columns=list(tables.fields(model)), rows=0)

    def lines() -> Iterator[list[Any]]:
        for rows in tables.dump(source, model):
            table.rows += len(rows)
            yield rows

    writer.add_lines(f"tables/{model._meta.db_table}.jsonl", lines())
    return table
