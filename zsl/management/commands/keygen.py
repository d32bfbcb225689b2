from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from zsl.backup.encryption import new_identity
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Make a key pair for encrypted backups, and print its public key."
    uses_tasks = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="where to write the private key")

    def prepare(self) -> None:
        """It needs no database."""

    def handle(self, *, file: Path, **_: Any) -> None:
        self.stdout.write(new_identity(file))
        self.stderr.write(f"Keep {file} away from the server. Nothing else opens a backup encrypted to this key.")
