from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from zsl.backup import backup
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Copy the whole site to one file. The server may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--encrypt-to",
            action="append",
            default=[],
            metavar="KEY",
            help="an age public key, in place of ZSL_BACKUP_RECIPIENTS; may be repeated",
        )

    def prepare(self) -> None:
        # A database of an earlier release is copied as it is, which is what one wants before an upgrade.
        if not settings.DATABASE_URL:
            settings.ZSL_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not any(app == "records" for app, _ in MigrationRecorder(connection).applied_migrations()):
            super().prepare()

    def handle(self, *, file: Path, encrypt_to: list[str], **_: Any) -> None:
        made = backup(file, encrypt_to=encrypt_to)
        journal = made.journal
        self.stdout.write(
            f"Wrote {file}: {journal.events} events in {journal.submissions} submissions, and {len(made.files)} files."
        )
        self.stdout.write(f"Last hash: {journal.hash}")
        for key in encrypt_to or settings.ZSL_BACKUP_RECIPIENTS:
            self.stdout.write(f"Encrypted to {key}")
