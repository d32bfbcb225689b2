from typing import Any

from analytics.tallies.refresh import rebuild
from records.derived import rebuild_derived
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Throw away everything derived and compute it again from the journal."

    def handle(self, **_: Any) -> None:
        count = rebuild(lambda share: self.progress("Rebuilding", share))
        self.stdout.write(f"Rebuilt the tallies of {count} devices.")
        for done in rebuild_derived():
            self.stdout.write(done)
