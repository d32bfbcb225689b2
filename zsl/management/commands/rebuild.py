from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from records.common.derived.rebuilding import rebuild
from records.common.derived.registry import DERIVED
from records.errors import Refused
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Throw away everything derived and compute it again from the journal."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--on-workers", action="store_true", help="share the work among the Celery workers")

    def handle(self, *, on_workers: bool, **_: Any) -> None:
        if on_workers and not settings.REDIS_URL:
            raise Refused("--on-workers needs REDIS_URL.")
        counts = rebuild(lambda share: self.progress("Rebuilding", share), on_workers=on_workers)
        for name, count in counts.items():
            self.stdout.write(f"{DERIVED[name].title}: {count} rebuilt.")
