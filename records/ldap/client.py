"""The questions that this site asks the directory. Only this module and `connection` need the `ldap` extra."""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import ldap
from django.conf import settings
from ldap.dn import str2dn
from ldap.filter import escape_filter_chars

from records.ldap.connection import Config, Connection, opened
from records.ldap.errors import Unavailable
from records.ldap.people import Person

# What servers answer to a wrong password, and to an account that is locked or has none.
REFUSALS = (ldap.INVALID_CREDENTIALS, ldap.INAPPROPRIATE_AUTH, ldap.UNWILLING_TO_PERFORM, ldap.CONSTRAINT_VIOLATION)
# Seconds from 1601, where Active Directory's times begin, to 1970.
WINDOWS_EPOCH = 11_644_473_600


@dataclass(frozen=True)
class Dialect:
    """Where one kind of server keeps things. Its filters are templates for `str.format`."""

    name: str
    entry_id: str
    people: str
    having_member: str


DIALECTS = {
    "openldap": Dialect(
        name="uid",
        entry_id="entryUUID",
        people="(uid=*)",
        having_member="(|(member={dn})(uniqueMember={dn})(memberUid={name}))",
    ),
    "active-directory": Dialect(
        name="sAMAccountName",
        entry_id="objectGUID",
        # Neither disabled nor expired.
        people="(objectClass=user)(!(userAccountControl:1.2.840.113556.1.4.803:=2))"
        "(!(&(accountExpires>=1)(accountExpires<={now})))",
        # The matching rule follows groups within groups.
        having_member="(|(member={dn})(member:1.2.840.113556.1.4.1941:={dn}))",
    ),
}


class Client:
    """One connection, bound as the site's reader."""

    def __init__(self, connection: Connection, config: Config) -> None:
        self._connection, self._config = connection, config
        self._dialect = DIALECTS[config.kind]

    def named(self, name: str) -> Person | None:
        """The one person with just this name, which is in lower case."""
        person = self._person(f"({self._dialect.name}={escape_filter_chars(name)})")
        # Servers match loosely, and each other spelling would get five more guesses before a lockout.
        return person if person and person.name == name else None

    def with_id(self, entry_id: str) -> Person | None:
        """The person of this entry, whatever they are called now."""
        escaped = "".join(f"\\{byte:02x}" for byte in bytes.fromhex(entry_id))
        return self._person(f"({self._dialect.entry_id}={escaped})")

    def groups_of(self, person: Person, groups: Collection[str]) -> set[str]:
        """Those of the groups that have this member."""
        values = {"dn": escape_filter_chars(person.dn), "name": escape_filter_chars(person.name)}
        return self._groups(groups, self._dialect.having_member.format(**values))

    def existing(self, groups: Collection[str]) -> set[str]:
        """Those of the groups that the reader can see."""
        return self._groups(groups, "")

    def accepts(self, person: Person, password: str) -> bool:
        """Whether it is their password. This ends the connection's use as the reader."""
        # With no password a bind succeeds, as an anonymous one.
        if not password:
            return False
        try:
            self._connection.bind(person.dn, password)
        except REFUSALS:
            return False
        return True

    def _person(self, which: str) -> Person | None:
        dialect = self._dialect
        people = dialect.people.format(now=(int(time.time()) + WINDOWS_EPOCH) * 10**7)
        wanted = [dialect.name, dialect.entry_id, "displayName", "cn"]
        entries = self._connection.search(f"(&{which}{people}{self._config.user_filter})", wanted)
        if len(entries) != 1:
            return None
        dn, attributes = entries[0]
        first = {name.lower(): values[0] for name, values in attributes.items() if values}
        name, entry_id = first.get(dialect.name.lower()), first.get(dialect.entry_id.lower())
        if not name or not entry_id:
            raise Unavailable(f"The reader may not see {dialect.name} and {dialect.entry_id} of {dn}.")
        full_name = first.get("displayname") or first.get("cn") or b""
        return Person(dn, entry_id.hex(), name.decode(errors="replace").lower(), full_name.decode(errors="replace"))

    def _groups(self, groups: Collection[str], condition: str) -> set[str]:
        parsed = {group: parts for group in groups if (parts := _parts(group))}
        if not parsed:
            return set()
        # By their own first parts, so that the server need not look through all its groups.
        names = "".join(f"({parts[0][0]}={escape_filter_chars(parts[0][1])})" for parts in parsed.values())
        found = [_parts(dn) for dn, _attributes in self._connection.search(f"(&(|{names}){condition})", ["1.1"])]
        return {group for group, parts in parsed.items() if parts in found}


@contextmanager
def connected() -> Iterator[Client]:
    """A client for a `with` block, in which any fault of the directory raises `Unavailable`."""
    config = Config(**(settings.ZSL_LDAP or {}))
    with opened(config) as connection:
        yield Client(connection, config)


def _parts(dn: str) -> list[tuple[str, str]]:
    """A distinguished name as it is compared. One that is malformed has no parts."""
    try:
        return [(name.lower(), value.lower()) for part in str2dn(dn) for name, value, _flags in part]
    except (ldap.DECODING_ERROR, UnicodeError):
        return []
