from argparse import ArgumentParser
from typing import Any

from records.accounts.models import Token, User
from records.errors import Refused
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--label", default="", help="what the token is for")

    def handle(self, *, name: str, label: str, **_: Any) -> None:
        user = User.objects.filter(username=name, is_active=True).first()
        if user is None:
            raise Refused(f"There is no active user named {name}.")
        self.stdout.write(Token.issue(user, label[:100]))
