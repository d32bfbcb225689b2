from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.utils import translation

from records.accounts.models import User
from records.journal import zone
from zsl import demo
from zsl.management.commands import serve


class Command(serve.Command):
    help = "Serve a simulated fleet, from a data folder of its own."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--years",
            type=int,
            default=20,
            choices=range(3, 31),
            metavar="3..30",
            help="years to simulate on the first run",
        )
        parser.add_argument(
            "--language",
            choices=dict(settings.LANGUAGES),
            default=settings.LANGUAGE_CODE,
            help="the language of the simulated records, on the first run",
        )

    def check_zone(self) -> None:
        """Simulated records may move to any zone."""
        zone.change(User.operator())

    def welcome(self, address: str, /, **options: Any) -> str:
        with translation.override(options["language"]):
            sign_ins = demo.load(options["years"], self.progress)
        lines = [f"  {name:<15}{password:<18}{who}" for name, password, who in sign_ins]
        return "\n".join(["All data is simulated. Sign in as:", *lines, f"To start afresh, delete {settings.ZSL_HOME}"])
