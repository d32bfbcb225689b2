from typing import Any

from records.journal.chain import verify
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Check the journal against its hash chain."

    def handle(self, **_: Any) -> None:
        head = verify()
        self.stdout.write(f"The journal is intact: {head.last_event} events in {head.number} submissions.")
        self.stdout.write(f"Last hash: {head.hash}")
