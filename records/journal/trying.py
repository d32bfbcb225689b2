"""Two ways to try a change without holding up writers: read the journal as it stands, or write to a copy of it.

Inside a transaction that is already open, both are a savepoint that is rolled back.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models, transaction

from records.catalogue.models import Aircraft, AircraftType, Counter, Device, DeviceType, Unit
from records.journal.models import Amendment, FlightPack, Head, Stay, Submission

# What the write path changes, apart from the events.
COPIED = (Head, Submission, Amendment, Stay, FlightPack, Aircraft, Device, Unit, AircraftType, DeviceType, Counter)


@contextmanager
def snapshot() -> Iterator[None]:
    """Everything read inside is as it was at one moment. Write nothing in it."""
    if connection.in_atomic_block:
        with _rolled_back():
            yield
    elif connection.vendor == "postgresql":
        with _rolled_back(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield
    else:
        with _beginning_without_lock(), _rolled_back():
            yield


@contextmanager
def scratch_copy() -> Iterator[None]:
    """Whatever is stored inside can be read there, and goes nowhere else. Making the copy takes time."""
    if connection.in_atomic_block:
        with _rolled_back():
            yield
    elif connection.vendor == "postgresql":
        with snapshot():
            _hide_behind_copies()
            yield
    else:
        with _copied_file(), _rolled_back():
            yield


@contextmanager
def _rolled_back() -> Iterator[None]:
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def _beginning_without_lock() -> Iterator[None]:
    """The site's transactions on SQLite otherwise begin by taking the write lock."""
    site: Any = connections[DEFAULT_DB_ALIAS]
    site.ensure_connection()
    usual, site.transaction_mode = site.transaction_mode, "DEFERRED"
    try:
        yield
    finally:
        site.transaction_mode = usual


@contextmanager
def _copied_file() -> Iterator[None]:
    """Give this thread a copy of the SQLite database."""
    site = connections[DEFAULT_DB_ALIAS]
    copy = connections.create_connection(DEFAULT_DB_ALIAS)
    # SQLite keeps a database without a name private, and leaves nothing of it even after a crash.
    copy.settings_dict = site.settings_dict | {"NAME": "file:"}
    try:
        site.ensure_connection()
        copy.ensure_connection()
        with site.wrap_database_errors:
            site.connection.backup(copy.connection)
        connections[DEFAULT_DB_ALIAS] = copy
        yield
    finally:
        connections[DEFAULT_DB_ALIAS] = site
        copy.close()


def _hide_behind_copies() -> None:
    """PostgreSQL finds a temporary table before a lasting one of its name, so the locks fall on the copies.

    The events are too many to copy. New ones go into their real table unseen, under ids that no other writer uses.
    """
    with connection.cursor() as cursor:
        for model in COPIED:
            _hide(cursor, model)
        cursor.execute("SELECT pg_backend_pid()")
        (process,) = cursor.fetchone()
    head = Head.read()
    head.last_event += 2**40 + process * 2**24
    head.save()


def _hide(cursor: Any, model: type[models.Model]) -> None:
    table, key = model._meta.db_table, model._meta.pk.column
    cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [table, key])
    (sequence,) = cursor.fetchone()
    cursor.execute(f"CREATE TEMPORARY TABLE scratch_{table} (LIKE {table} INCLUDING INDEXES INCLUDING DEFAULTS)")
    cursor.execute(f"INSERT INTO scratch_{table} SELECT * FROM {table}")
    cursor.execute(f"ALTER TABLE scratch_{table} RENAME TO {table}")
    if sequence:
        cursor.execute(f"ALTER TABLE pg_temp.{table} ALTER {key} SET DEFAULT nextval('{sequence}')")
    cursor.execute(f"ANALYZE pg_temp.{table}")
