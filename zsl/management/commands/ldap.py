from argparse import ArgumentParser
from typing import Any

from records.accounts.models import User
from records.errors import Refused
from records.ldap import accounts
from records.ldap.asking import access_of, directory
from records.ldap.checking import check_users
from records.ldap.errors import Unavailable
from records.ldap.people import Access, Person, all_groups
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Try the directory, follow it now, or hand a user over to it."
    uses_tasks = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        check = actions.add_parser("check", help="try the connection and the groups, or show what one person gets")
        check.add_argument("name", nargs="?")
        actions.add_parser("sync", help="bring every directory user's role, units and access up to date now")
        link = actions.add_parser("link", help="let a local user sign in as the directory's person of that name")
        link.add_argument("name")
        actions.add_parser("unlink", help="make a directory user local").add_argument("name")

    def handle(self, *, action: str, **options: Any) -> None:
        name = options.get("name") or ""
        try:
            if action == "sync":
                self.stdout.write(f"Users checked: {check_users()}.")
            elif action == "link":
                accounts.link(_user(name), *_admitted(name))
                self.stdout.write(f"{name} now signs in with their directory password.")
            elif action == "unlink":
                self.unlink(_user(name))
            elif name:
                self.show(*_admitted(name))
            else:
                self.check_groups()
        except Unavailable as error:
            raise Refused(f"The directory failed. {error.cause}") from None

    def unlink(self, user: User) -> None:
        if not accounts.is_from_directory(user):
            raise Refused(f"{user.username} is already local.")
        accounts.unlink(user)
        self.stdout.write(f"{user.username} is now local. For signing in, run: zsl changepassword {user.username}")

    def show(self, person: Person, access: Access) -> None:
        units = sorted(unit.name for unit in access.units)
        self.stdout.write(f"{person.dn}: {', '.join([access.role.value, *units])}")

    def check_groups(self) -> None:
        groups = all_groups()
        with directory() as client:
            missing = sorted(groups.keys() - client.existing(groups))
        self.stdout.write("The directory answers over TLS.")
        if not groups:
            raise Refused("No group gives access yet. Add one under Administration, Directory groups.")
        if missing:
            raise Refused("\n".join(f"This group is not found under ZSL_LDAP_BASE: {dn}" for dn in missing))
        self.stdout.write(f"Groups found: {len(groups)}.")


def _user(name: str) -> User:
    if user := User.objects.filter(username=name).first():
        return user
    raise Refused(f"There is no user named {name}.")


def _admitted(name: str) -> tuple[Person, Access]:
    with directory() as client:
        person = client.named(name.lower())
        if person is None:
            raise Refused(f"The directory has nobody named {name} who may sign in, or has several.")
        access = access_of(client, person, all_groups())
    if access is None:
        raise Refused(f"{person.dn} is in no group that gives access.")
    return person, access
