"""Which tables a backup holds, and their values in one notation for SQLite and PostgreSQL."""

from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import timedelta
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.models import Field, Model

from records.common.bulk import insert_rows

# A model of our own says so itself, with `backed_up = False`.
LEFT_OUT = {"sessions.session"}
ROWS_PER_LINE = 2000
# Free-form values can be large, so fewer of them are held at once.
BULKY, BULKY_ROWS_PER_LINE = {"JSONField", "BinaryField"}, 20

TEXT = "CAST({} AS text)"
# The notation is SQLite's own, with times in UTC. PostgreSQL reads it as it is, and is told here how to write it.
SELECTED = {
    "sqlite": dict.fromkeys(["DateTimeField", "DateField", "TimeField", "DecimalField"], TEXT)
    | {"BooleanField": "CAST({} AS integer)"},
    "postgresql": {
        "DateTimeField": "replace(to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US'), '.000000', '')",
        "DateField": "to_char({}, 'YYYY-MM-DD')",
        "TimeField": "replace(to_char({}, 'HH24:MI:SS.US'), '.000000', '')",
        "DecimalField": TEXT,
        "JSONField": TEXT,
        "BooleanField": "CAST({} AS integer)",
        "UUIDField": "replace(CAST({} AS text), '-', '')",
    },
}
Conversions = dict[str, Callable[[Any], Any]]
WRITTEN: dict[str, Conversions] = {
    "sqlite": {"BinaryField": lambda value: value.hex()},
    "postgresql": {
        "BinaryField": lambda value: value.hex(),
        "DurationField": lambda value: value // timedelta(microseconds=1),
    },
}
READ: dict[str, Conversions] = {
    "sqlite": {"BinaryField": bytes.fromhex},
    "postgresql": {"BinaryField": bytes.fromhex, "DurationField": "{} microseconds".format},
}


def models_at(loader: MigrationLoader, migrations: Collection[tuple[str, str]]) -> dict[str, type[Model]]:
    """By table, the models as they were with just these migrations applied."""
    state = loader.project_state([key for key in migrations if key in loader.graph.nodes])
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def kept(models: dict[str, type[Model]]) -> dict[str, type[Model]]:
    """All but what is derived or transient, and that too where a kept row can refer to it."""
    spare = LEFT_OUT | {model._meta.label_lower for model in apps.get_models() if not getattr(model, "backed_up", True)}
    chosen: dict[str, type[Model]] = {}
    newest = {table for table, model in models.items() if model._meta.label_lower not in spare}
    while newest:
        chosen |= {table: models[table] for table in newest}
        targets = (field.related_model for table in newest for field in fields(models[table]).values())
        newest = {target._meta.db_table for target in targets if isinstance(target, type)} - chosen.keys()
    return dict(sorted(chosen.items()))


def fields(model: type[Model]) -> dict[str, Field]:
    """By column, leaving out those that the database computes."""
    local = model._meta.local_fields
    return {field.column: field for field in local if field.column and not getattr(field, "generated", False)}


def dump(source: BaseDatabaseWrapper, model: type[Model]) -> Iterator[list[Any]]:
    """The table's rows in batches, in the order of `fields`."""
    quote, selected = source.ops.quote_name, SELECTED[source.vendor]
    kinds = {column: _kind(field) for column, field in fields(model).items()}
    values = ", ".join(selected.get(kind, "{}").format(quote(column)) for column, kind in kinds.items())
    table = quote(model._meta.db_table)
    order = ", ".join(f"{table}.{quote(str(field.column))}" for field in model._meta.pk_fields)
    size = BULKY_ROWS_PER_LINE if BULKY & set(kinds.values()) else ROWS_PER_LINE
    with source.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {values} FROM {table} ORDER BY {order}")
        while rows := cursor.fetchmany(size):
            yield _converted(rows, kinds.values(), WRITTEN[source.vendor])


def load(model: type[Model], columns: list[str], lines: Iterable[list[Any]]) -> int:
    """Insert a table's rows from a backup, and return how many there were."""
    kinds, count = [_kind(fields(model)[column]) for column in columns], 0
    for rows in lines:
        insert_rows(model, columns, _converted(rows, kinds, READ[connection.vendor]))
        count += len(rows)
    return count


def _kind(field: Any) -> str:
    return _kind(field.target_field) if field.is_relation else field.get_internal_type()


def _converted(rows: list[Any], kinds: Iterable[str], conversions: Conversions) -> list[Any]:
    needed = [(index, conversions[kind]) for index, kind in enumerate(kinds) if kind in conversions]
    if needed:
        rows = [list(row) for row in rows]
        for row in rows:
            for index, convert in needed:
                row[index] = None if row[index] is None else convert(row[index])
    return rows
