from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.utils import timezone

from records.accounts.models import User
from records.common.files.formats import formatted
from records.journal.clock import doubt, future_events
from zsl.management.base import SiteCommand
from zsl.operations.clock import confirm

LISTED = 20


class Command(SiteCommand):
    help = "Show whether the server's clock is in doubt, or confirm it after a jump."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--confirm", action="store_true", help="the clock is right now: let dates follow it")

    def check_clock(self) -> None:
        """It is this command's own subject."""

    def handle(self, **options: Any) -> None:
        self.stdout.write(f"The clock reads {formatted(timezone.now(), 'time')}, in the zone {settings.TIME_ZONE}.")
        if options["confirm"] and (submission := confirm(User.operator())):
            self.stdout.write(f"From submission {submission.number} on, dates follow the clock again.")
        if found := doubt():
            self.stdout.write("\n".join(found.sentences))
            self.stdout.write("If the clock is wrong, set it. Once it is right, run: zsl clock --confirm")
        else:
            self.stdout.write("No jump is outstanding, and the journal agrees with the clock.")
        if count := future_events().count():
            self.stdout.write(f"Events that start in the future, to be corrected or voided: {count}")
            for event in future_events().with_names()[:LISTED]:
                self.stdout.write(f"  {event.pk}: {event}, {formatted(event.start, 'time')}")
