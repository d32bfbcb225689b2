from argparse import ArgumentParser
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.conf import settings

from analytics.tallies.refresh import refresh
from zsl import database, home
from zsl.backup import check_backup, restore
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Check a backup and restore it: all of it, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--identity", type=Path, metavar="FILE", help="the private key of an encrypted backup")
        parser.add_argument("--replace", action="store_true", help="discard the data that this site already has")
        parser.add_argument("--check", action="store_true", help="check the file and change nothing")
        parser.add_argument(
            "--allow-broken-journal", action="store_true", help="restore even if the journal fails its hash chain"
        )

    def prepare(self) -> None:
        """The backup brings its own schema."""

    def handle(
        self, *, file: Path, replace: bool, check: bool, allow_broken_journal: bool, identity: Path | None, **_: Any
    ) -> None:
        if check:
            made = check_backup(file, identity=identity)
        else:
            database.check_encoding()
            with nullcontext() if settings.DATABASE_URL else home.set_up_lock(settings.ZSL_HOME):
                made = restore(
                    file, replace=replace, trust_journal=allow_broken_journal, progress=self.progress, identity=identity
                )
            refresh(progress=lambda share: self.progress("Computing readiness", share))
        journal = made.journal
        self.stdout.write(
            f"{'Checked' if check else 'Restored'} the backup of {made.created_at:%Y-%m-%d %H:%M} UTC: "
            f"{journal.events} events in {journal.submissions} submissions, and {len(made.files)} files."
        )
        self.stdout.write(f"Last hash: {journal.hash}")
        if made.left_out:
            self.stdout.write(
                f"It was written with a newer django-axes, so a restore here leaves out {', '.join(made.left_out)}: "
                "lockouts and the log of sign-ins. To keep those, upgrade django-axes first."
            )
        if made.time_zone != settings.TIME_ZONE:
            self.stdout.write(
                f"Its site was in {made.time_zone} and this one is in {settings.TIME_ZONE}. Every instant is the same, "
                f"but days and years would be cut differently. Set ZSL_TIME_ZONE={made.time_zone}, "
                "or move the restored site with: zsl zone --change"
            )
