"""A person in the directory, and what their groups give them."""

from collections.abc import Collection
from typing import NamedTuple

from records.accounts.models import Role
from records.catalogue.models import Unit
from records.ldap.models import DirectoryGroup

BY_RANK = (Role.ADMINISTRATOR, Role.TECHNICIAN, Role.ANALYST)


class Person(NamedTuple):
    """An entry of the directory. `name` is what they sign in with, in lower case."""

    dn: str
    entry_id: str
    name: str
    full_name: str


class Access(NamedTuple):
    """A role, and the units that go with it."""

    role: Role
    units: set[Unit]


def all_groups() -> dict[str, DirectoryGroup]:
    """The groups that give access, by distinguished name."""
    return {group.dn: group for group in DirectoryGroup.objects.prefetch_related("units")}


def access_from(groups: Collection[DirectoryGroup]) -> Access | None:
    """The highest role that any of them gives, with the units of just the groups that give that role."""
    for role in BY_RANK:
        unit_lists = [group.units.all() for group in groups if group.role == role]
        if not unit_lists:
            continue
        gives_whole_fleet = role == Role.ANALYST and not all(unit_lists)
        return Access(role, set() if gives_whole_fleet else set().union(*unit_lists))
    return None
