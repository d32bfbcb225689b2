"""What a command, a web process or a worker checks of the database before it starts."""

from pathlib import Path
from pkgutil import iter_modules

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from records.errors import Refused
from zsl import home


class NotSetUp(Refused):
    """The database of `DATABASE_URL` waits for `zsl migrate`."""


def set_up() -> None:
    """Create or upgrade the site's own database. One at `DATABASE_URL` must be up to date already."""
    if settings.DATABASE_URL:
        if _needs_migration():
            raise NotSetUp("The database is not set up for this version. Run: zsl migrate")
        return
    with home.set_up_lock(settings.ZSL_HOME):
        if _needs_migration():
            call_command("migrate", verbosity=0, skip_checks=True)


def check_encoding() -> None:
    """Refuse a database that cannot hold every letter, or that counts and compares them as bytes."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        (encoding,) = cursor.fetchone()
    if encoding != "UTF8":
        raise Refused(
            f"The database of DATABASE_URL is in {encoding}, and ZSŁ needs UTF8. "
            "Make another with: createdb --encoding UTF8 --template template0 NAME\n"
            "To move records there, use zsl backup and zsl restore."
        )


def _migration_files() -> set[tuple[str, str]]:
    found = set()
    for app in apps.get_app_configs():
        for module in iter_modules([str(Path(app.path) / "migrations")]):
            found.add((app.label, module.name))
    return found


def _needs_migration() -> bool:
    # The names nearly always settle it, and loading the migrations is slow.
    if MigrationRecorder(connection).applied_migrations().keys() == _migration_files():
        return False
    # Only now, because the backup's libraries are slow to load.
    from zsl.backup.packages import check_database

    executor = MigrationExecutor(connection)
    loader = executor.loader
    check_database(loader, loader.applied_migrations, "Install that version or a later one.")
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))
