"""The way to the directory for code that is loaded whether or not the `ldap` extra is installed."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from django.conf import settings

from records.ldap.errors import Unavailable
from records.ldap.models import DirectoryGroup
from records.ldap.people import Access, Person, access_from

if TYPE_CHECKING:
    from records.ldap.client import Client


def directory() -> AbstractContextManager["Client"]:
    """A client, for a `with` block. Raises `Unavailable`."""
    if not settings.ZSL_LDAP:
        raise Unavailable("ZSL_LDAP_URL is not set.")
    from records.ldap.client import connected

    return connected()


def access_of(client: "Client", person: Person, groups: dict[str, DirectoryGroup]) -> Access | None:
    """What the person's groups give them now."""
    return access_from([groups[dn] for dn in client.groups_of(person, groups)])
