from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from records.accounts.models import User
from records.journal import zone
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Show the time zone of the records, or move the site to ZSL_TIME_ZONE."
    uses_tasks = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--change", action="store_true", help="keep the records in ZSL_TIME_ZONE from now on")

    def check_zone(self) -> None:
        """It is this command's own subject."""

    def handle(self, *, change: bool, **_: Any) -> None:
        before, wanted = zone.of_records(), settings.TIME_ZONE
        if before == wanted:
            self.stdout.write(f"The site keeps its records in {before}.")
            return
        if change:
            zone.change(User.operator())
            self.stdout.write(f"The site has moved from {before} to {wanted}. Restart the server and the workers.")
        else:
            self.stdout.write(f"The site keeps its records in {before}. To move it to {wanted}, add --change.")
        self.stdout.write(
            f"Every stored instant stays the same. In {wanted}, days and years are cut differently, so a record dated "
            "at midnight may show on the day before, and an old file without offsets would be stored a second time."
        )
