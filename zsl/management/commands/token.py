from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.utils import timezone

from records.accounts.models import Token, User
from records.errors import Refused
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Print a new API token for a user."
    uses_tasks = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--label", default="", help="what the token is for")
        parser.add_argument(
            "--days", type=int, choices=range(1, 3651), metavar="1..3650", help="its life; default ZSL_TOKEN_DAYS"
        )

    def handle(self, *, name: str, label: str, days: int | None, **_: Any) -> None:
        user = User.objects.filter(username=name, is_active=True).first()
        if user is None:
            raise Refused(f"There is no active user named {name}.")
        self.stdout.write(Token.issue(user, label[:100], timezone.now() + timedelta(days) if days else None))
