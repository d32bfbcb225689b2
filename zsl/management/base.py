import sys
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import BaseCommand, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from records.errors import Refused
from zsl import home, startup
from zsl.backup.packages import check_database
from zsl.cli import refuse


class SiteCommand(BaseCommand):
    """Makes sure that the database is ready, and turns a refusal into exit status 2."""

    requires_system_checks: list[str] = []
    # Whether it needs the registers of stored results and jobs, which take long to load.
    uses_tasks = True
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.uses_tasks:
                startup.load_tasks()
            self.prepare()
            return super().execute(*args, **options)
        except Refused as refusal:
            refuse(refusal)
        except DatabaseError as error:
            refuse(f"The database failed: {str(error).strip()}")

    def prepare(self) -> None:
        if settings.DATABASE_URL:
            if _needs_migration():
                raise Refused("The database is not set up for this version. Run: zsl migrate")
            return
        with home.set_up_lock(settings.ZSL_HOME):
            if _needs_migration():
                call_command("migrate", verbosity=0, skip_checks=True)

    def progress(self, label: str, share: float) -> None:
        """A bar on a terminal, and just the finished line in a log."""
        if sys.stderr.isatty():
            print(
                f"\r{label:<34} [{'#' * round(share * 30):<30}] {share:4.0%}",
                end="\n" if share >= 1 else "",
                file=sys.stderr,
            )
        elif share >= 1:
            print(f"{label}: done", file=sys.stderr, flush=True)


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
    executor = MigrationExecutor(connection)
    loader = executor.loader
    check_database(loader, loader.applied_migrations, "Install that version or a later one.")
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))
