import sys
from typing import Any

from django.core.management import BaseCommand
from django.db import DatabaseError

from records.errors import Refused
from records.journal import clock, zone
from zsl import database, startup
from zsl.cli import refuse


class SiteCommand(BaseCommand):
    """Makes sure that the database is ready, and turns a refusal into exit status 2."""

    requires_system_checks: list[str] = []
    # Whether it needs the registers of stored results and jobs, which take long to load.
    uses_tasks = True
    # Whether it refuses to run under another time zone than that of the records. The others only warn.
    needs_own_zone = False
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
        database.check_encoding()
        database.set_up()
        self.check_zone()
        self.check_clock()

    def check_zone(self) -> None:
        try:
            zone.remember()
        except zone.OtherZone as refusal:
            if self.needs_own_zone:
                raise
            print(refusal, file=sys.stderr)

    def check_clock(self) -> None:
        if doubt := clock.doubt():
            print(*doubt.sentences, "See: zsl clock", file=sys.stderr)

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
