from typing import Any

from records.documents.checking import verify_documents
from records.journal.chain import verify
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Check the journal against its hash chain, and documents against their checksums."
    uses_tasks = False

    def handle(self, **_: Any) -> None:
        head = verify()
        documents = verify_documents()
        self.stdout.write(f"The journal is intact: {head.last_event} events in {head.number} submissions.")
        self.stdout.write(f"Documents intact: {documents}.")
        self.stdout.write(f"Last hash: {head.hash}")
