"""Many rows at once, without a model instance for each."""

import io
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

from django.core.exceptions import EmptyResultSet
from django.db import connection, models
from django.db.backends.utils import CursorWrapper
from django.db.models.expressions import RawSQL

T = TypeVar("T")
BATCH = 5000
COPY_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


class Epoch(models.Func):
    """A time as whole seconds since 1970, which reads far faster than a datetime."""

    # Not EXTRACT, which goes through PostgreSQL's slow decimal type.
    template = "CAST(date_part('epoch', %(expressions)s) AS bigint)"
    output_field = models.BigIntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="CAST(strftime('%%%%s', %(expressions)s) AS integer)")


def batches(items: Iterable[T], size: int = BATCH) -> Iterator[list[T]]:
    """Cut items into lists of at most `size`."""
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def fetched(rows: models.QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """A `values_list` of numbers and text, as the driver gives it: Django's converters would double the time."""
    try:
        statement, values = rows.query.sql_with_params()
    except EmptyResultSet:
        return []
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return cursor.fetchall()


def listed(ids: Iterable[int]) -> RawSQL:
    """Ids for an `__in` filter, as one value. Django takes longer over thousands of them than the database does."""
    if connection.vendor == "postgresql":
        return RawSQL("SELECT unnest(%s::bigint[])", [list(ids)])
    return RawSQL("SELECT value FROM json_each(%s)", [json.dumps(list(ids))])


def stamp(seconds: int | None) -> str | None:
    """A time as Django writes it to either database; the connection's zone is UTC."""
    if seconds is None:
        return None
    day, clock = divmod(seconds, 86400)
    return _day(day) + _clock(clock)


@lru_cache(maxsize=2**15)
def _day(number: int) -> str:
    return date.fromordinal(719163 + number).isoformat()


@lru_cache(maxsize=2**12)
def _clock(seconds: int) -> str:
    return f" {seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert values that are already in the database's form: times come from `stamp`."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for batch in batches(rows):
            if connection.vendor == "postgresql":
                text = "".join(["\t".join([_copied(value) for value in row]) + "\n" for row in batch])
                _copy(cursor, f"COPY {target} FROM STDIN", text)
            else:
                cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", batch)


def update_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Set `columns` from each row, whose last value is the id."""
    quote = connection.ops.quote_name
    changes = ", ".join(f"{quote(column)} = %s" for column in columns)
    with connection.cursor() as cursor:
        for batch in batches(rows):
            cursor.executemany(f"UPDATE {quote(model._meta.db_table)} SET {changes} WHERE id = %s", batch)


def upsert_rows(
    model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]], *, replace: bool = True
) -> None:
    """Insert rows. A stored one with the same value in the first column is replaced, or else left as it is."""
    quote = connection.ops.quote_name
    key, *others = map(quote, columns)
    target = f"{quote(model._meta.db_table)} ({', '.join([key, *others])})"
    changes = ", ".join(f"{column} = EXCLUDED.{column}" for column in others)
    action = f"UPDATE SET {changes}" if replace else "NOTHING"
    places = f"({', '.join(['%s'] * len(columns))})"
    with connection.cursor() as cursor:
        # Many rows to a statement: outside a transaction, each statement waits for the disk.
        for batch in batches(rows, 1000):
            values = ", ".join([places] * len(batch))
            statement = f"INSERT INTO {target} VALUES {values} ON CONFLICT ({key}) DO {action}"
            cursor.execute(statement, [value for row in batch for value in row])


def refresh_statistics() -> None:
    """After a large load, so that PostgreSQL does not plan the next queries for tables that it thinks are empty."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


def _copy(cursor: CursorWrapper, statement: str, text: str) -> None:
    # Django takes psycopg 3 wherever that is installed, and the two drivers differ here.
    if hasattr(cursor.cursor, "copy_expert"):
        cursor.copy_expert(statement, io.StringIO(text))
    else:
        with cursor.copy(statement) as copy:
            copy.write(text)


def _copied(value: object) -> str:
    if value is None:
        return "\\N"
    if type(value) is str:
        return value.translate(COPY_ESCAPES) if "\\" in value or not value.isprintable() else value
    return "\\\\x" + value.hex() if type(value) is bytes else str(value)
