import gc
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from records.accounts.models import User
from records.importing.reading import read_events
from records.journal.write import submit
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Record the events of a file: all of them, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check the file and store nothing")

    def handle(self, *, file: Path, dry_run: bool, **_: Any) -> None:
        # The collector would scan millions of rows again and again, and none of them is garbage.
        gc.disable()
        try:
            receipt = submit(User.operator(), read_events(file), source="import", note=file.name, dry_run=dry_run)
        finally:
            gc.enable()
        done = "Would store" if dry_run else "Stored"
        where = f" as submission {receipt.submission}" if receipt.submission else ""
        self.stdout.write(f"{done} {receipt.stored} events{where}; skipped {receipt.skipped} already recorded.")
        for catalogue, names in receipt.created.items():
            if names:
                self.stdout.write(f"New {catalogue.replace('_', ' ')}: {', '.join(names)}")
