"""Takes the database back to nothing, up to a backup's migrations, and on to this release's, in one transaction."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

TRIGGER_FUNCTIONS = """
    SELECT DISTINCT tgfoid::regprocedure::text FROM pg_trigger
    WHERE NOT tgisinternal AND tgrelid::regclass::text = ANY(%s)
"""


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction in which the schema may change too."""
    # SQLite changes its schema only with foreign keys off, and cannot turn them off inside a transaction.
    try:
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield
    finally:
        ContentType.objects.clear_cache()


def drop_everything() -> None:
    """Drop the tables of this and of any other release. Unlike deleting rows, no trigger can refuse it."""
    labels = {app for app, _ in MigrationRecorder(connection).applied_migrations()}
    # Not every app's label: "audit" and "search" own no table, and might begin the name of someone else's.
    labels |= {model._meta.app_label for model in apps.get_models()}
    prefixes = tuple(f"{label}_" for label in {"django", *labels})
    known = connection.introspection.django_table_names()
    ours = [table for table in connection.introspection.table_names() if table in known or table.startswith(prefixes)]
    with connection.cursor() as cursor:
        functions, cascade = [], ""
        if connection.vendor == "postgresql":
            cursor.execute(TRIGGER_FUNCTIONS, [ours])
            functions, cascade = cursor.fetchall(), " CASCADE"
        for table in ours:
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")
        for (function,) in functions:
            cursor.execute(f"DROP FUNCTION {function} CASCADE")


def migrate_to(migrations: Collection[tuple[str, str]]) -> None:
    """Apply just these migrations."""
    executor = MigrationExecutor(connection, _settle)
    targets, wanted = executor.loader.graph.leaf_nodes(), set(migrations)
    plan = [step for step in executor.migration_plan(targets) if (step[0].app_label, step[0].name) in wanted]
    executor.migrate(targets, plan)


def migrate_forward() -> None:
    """Apply all the remaining migrations."""
    executor = MigrationExecutor(connection, _settle)
    targets = executor.loader.graph.leaf_nodes()
    plan = executor.migration_plan(targets)
    state = executor.migrate(targets, plan)
    state.clear_delayed_apps_cache()
    ContentType.objects.clear_cache()
    emit_post_migrate_signal(0, False, connection.alias, apps=state.apps, plan=plan)


def _settle(action: str, *_: Any) -> None:
    # PostgreSQL will not alter a table whose deferred checks are still waiting for a commit.
    if action == "apply_success" and connection.vendor == "postgresql":
        connection.check_constraints()
