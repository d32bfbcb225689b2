"""Checks a backup and puts it in place of whatever the site holds: all of it, or nothing."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.management.color import no_style
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from pydantic import ValidationError

from records.errors import Refused
from records.exchange import archive
from records.journal import chain
from records.journal.models import Site
from records.journal.placements import rebuild_placements_and_flights
from zsl.backup import encryption, media, packages, schema, tables
from zsl.backup.manifest import FORMAT, VERSION, Manifest, is_newer, release

Progress = Callable[[str, float], None]
Models = dict[str, type[Model]]
LIMITS = archive.Limits(unpacked=2**44, listing=2**28, line=2**30)
# A site with none of these has nothing that anyone entered.
SIGNS_OF_USE = ("records_submission", "records_user", "records_unit", "records_devicetype", "records_aircrafttype")
UNCHANGED = "Nothing was changed."


def check_backup(path: Path, *, identity: Path | None = None) -> Manifest:
    """Raise `Refused` unless the file is whole and this release can restore it. It needs no database."""
    with _opened(path, identity) as (_, manifest, _models):
        return manifest


def restore(
    path: Path,
    *,
    replace: bool = False,
    trust_journal: bool = False,
    progress: Progress = lambda *_: None,
    identity: Path | None = None,
) -> Manifest:
    """Restore at the backup's own schema and migrate forward. Tallies are left for the next refresh.

    An encrypted backup needs `identity`, the file of its private key.
    """
    with _opened(path, identity) as (reader, manifest, models):
        _check_site(replace)
        try:
            with media.replacing(reader, manifest.files) as swap_files, schema.all_or_nothing():
                # Again, now that SQLite's write lock is ours.
                _check_site(replace)
                schema.drop_everything()
                schema.migrate_to(manifest.migrations)
                _load(reader, manifest, models, progress)
                # Before migrating, since a migration may need to read them.
                swap_files()
                schema.migrate_forward()
                if not trust_journal:
                    _verify(manifest)
                    progress("Checking the journal", 1)
                rebuild_placements_and_flights()
                Site.store(time_zone=manifest.time_zone)
        except (OSError, DatabaseError) as error:
            raise Refused(f"The restore failed: {str(error).strip()}\n{UNCHANGED}") from None
    with suppress(DatabaseError), connection.cursor() as cursor:
        cursor.execute("ANALYZE" if connection.vendor == "postgresql" else "PRAGMA wal_checkpoint(TRUNCATE)")
    return manifest


@contextmanager
def _opened(path: Path, identity: Path | None) -> Iterator[tuple[archive.Reader, Manifest, Models]]:
    file = encryption.plain_file(path, identity)
    with archive.reading(file, FORMAT, VERSION, LIMITS, f"{path} is not a ZSŁ backup.") as reader:
        try:
            manifest = Manifest.model_validate(reader.manifest)
        except ValidationError as error:
            raise archive.Damaged(f"its manifest has no valid {error.errors()[0]['loc'][0]}.") from None
        loader = MigrationLoader(None)
        has_newer_axes = _check_release(manifest, loader)
        models = tables.models_at(loader, manifest.migrations)
        manifest.left_out = []
        for name, table in list(manifest.tables.items()):
            if name in models and set(table.columns) == set(tables.fields(models[name])):
                continue
            if not (has_newer_axes and name.startswith(f"{packages.DISPENSABLE}_")):
                raise Refused(f"Table {name} in the backup is not the one that its migrations make. {UNCHANGED}")
            manifest.left_out.append(name)
            del manifest.tables[name]
        members = [f"tables/{name}.jsonl" for name in manifest.tables] + [f"files/{name}" for name in manifest.files]
        for name in members:
            if name not in reader.sizes or not media.stays_inside(name.partition("/")[2]):
                raise archive.Damaged(f"{name!r} is missing or misplaced.")
        yield reader, manifest, models


def _check_release(manifest: Manifest, loader: MigrationLoader) -> bool:
    """Refuse a backup that is ahead of what is installed, unless only in django-axes. Returns whether it is that."""
    unknown = [key for key in manifest.migrations if key not in loader.disk_migrations]
    ours = [".".join(key) for key in unknown if not packages.package_of(key)]
    if ours or is_newer(manifest.release):
        lacking = f", which lacks migration {ours[0]}" if ours else ""
        raise Refused(
            f"This backup comes from a newer release of ZSŁ ({manifest.release}) than this one "
            f"({release()}{lacking}). Install that release or a later one, and restore it there."
        )
    for key in unknown:
        if key[0] != packages.DISPENSABLE:
            raise packages.newer_package("This backup", key)
    return bool(unknown)


def _check_site(replace: bool) -> None:
    try:
        used = any(_has_rows(table) for table in connection.introspection.table_names() if table in SIGNS_OF_USE)
    except DatabaseError as error:
        if connection.vendor != "sqlite":
            raise
        name = connection.settings_dict["NAME"]
        advice = "If it is damaged, move it and its -wal and -shm files to another folder, and restore again."
        raise Refused(f"Cannot read {name}: {error}. {advice}") from None
    if not replace and (used or any(media.stored_names())):
        raise Refused("This site already has data. To discard it and restore the backup in its place, add --replace.")


def _has_rows(table: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
        return cursor.fetchone() is not None


def _load(reader: archive.Reader, manifest: Manifest, models: Models, progress: Progress) -> None:
    total, done = sum(table.rows for table in manifest.tables.values()) + 1, 0

    def lines(name: str) -> Iterator[list[object]]:
        nonlocal done
        for rows in reader.lines(f"tables/{name}.jsonl"):
            yield rows
            done += len(rows)
            progress("Restoring", done / total)

    with connection.cursor() as cursor:
        # Whatever the migrations put in is in the backup too, perhaps under other ids.
        for name in filter(_has_rows, manifest.tables):
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
        for name, table in manifest.tables.items():
            if tables.load(models[name], table.columns, lines(name)) != table.rows:
                raise archive.Damaged(f"table {name} does not have its {table.rows} rows.")
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
    connection.check_constraints()
    progress("Restoring", 1)


def _verify(manifest: Manifest) -> None:
    try:
        if chain.verify().hash != manifest.journal.hash:
            raise chain.Broken("It does not end at the hash that the backup records.")
    except chain.Broken as fault:
        # Lets go of the walk's open cursors while their transaction still exists.
        traceback.clear_frames(fault.__traceback__)
        advice = "Use an earlier backup, or add --allow-broken-journal to restore this one as it is."
        raise chain.Broken(f"The journal in this backup fails its check. {fault}\n{UNCHANGED} {advice}") from None
