from argparse import ArgumentParser
from typing import Any

from records.common.files.writers import csv_chunks
from records.journal.export import events_table
from records.journal.models import Event
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Write the events in force as a CSV file that `zsl import` reads."
    uses_tasks = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("what", choices=["events"])

    def handle(self, **_: Any) -> None:
        for chunk in csv_chunks(events_table(Event.objects.in_force().order_by("start", "id"))):
            self.stdout.write(chunk, ending="")
