import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from records.accounts.models import Role, User
from records.catalogue.models import Unit
from records.errors import Refused
from records.signin.lockout import unlock
from records.signin.second_step import forget_authenticator
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Add a user, or let a locked-out one back in."
    uses_tasks = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("unlock", help="forget wrong passwords and the authenticator").add_argument("name")
        add = actions.add_parser("add", help="add a user")
        add.add_argument("name")
        add.add_argument("--role", required=True, choices=Role.values)
        add.add_argument("--unit", action="append", default=[], help="a unit of the user; may be repeated")

    def handle(self, *, action: str, name: str, **options: Any) -> None:
        if action == "add":
            self.add(name, options["role"], options["unit"])
            return
        if not (user := User.objects.filter(username=name).first()):
            raise Refused(f"There is no user named {name}.")
        unlock(user)
        forget_authenticator(user)
        self.stdout.write(f"{name} can sign in with their password alone.")

    def add(self, name: str, role: str, unit: list[str]) -> None:
        user, units = User(username=name, role=role), [_unit(each) for each in unit]
        user.set_unusable_password()
        try:
            user.full_clean()
            if sys.stdin and sys.stdin.isatty():
                user.set_password(_ask_password(user))
        except ValidationError as error:
            raise Refused(" ".join(error.messages)) from None
        with transaction.atomic():
            user.save()
            user.units.set(units)
        self.stdout.write(f"Added {role} {user.username}.")
        if user.lacks_a_unit:
            self.stderr.write("A technician with no unit sees nothing. Give them one under Administration, Users.")
        if not user.has_usable_password():
            self.stderr.write(f"No password is set. For signing in, run: zsl changepassword {user.username}")


def _unit(name: str) -> Unit:
    if unit := Unit.named(name):
        return unit
    known = ", ".join(Unit.objects.values_list("name", flat=True)) or "none yet"
    raise Refused(f"There is no unit named {name}. Units: {known}.")


def _ask_password(user: User) -> str:
    password = getpass("Password: ")
    validate_password(password, user)
    if getpass("Password again: ") != password:
        raise Refused("The two passwords differ.")
    return password
