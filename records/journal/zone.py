"""The site remembers its time zone. Under another, the same file gives other instants, and would be stored twice."""

from django.conf import settings
from django.db import transaction

from records.accounts.models import User
from records.common.messages import Message
from records.errors import Refused
from records.journal.models import ZONE_SOURCE, Head, Site
from records.journal.storing import append_note


class OtherZone(Refused):
    """`ZSL_TIME_ZONE` is not the zone of the records."""

    code = "time_zone_changed"


def of_records() -> str:
    """The zone in which the journal's times were read. Before the first entry, that is still `ZSL_TIME_ZONE`."""
    remembered = Site.read().time_zone
    return remembered if remembered and Head.read().number else settings.TIME_ZONE


def check() -> None:
    """Raise `OtherZone` if `ZSL_TIME_ZONE` is not the zone of the records."""
    if Site.read().time_zone in ("", settings.TIME_ZONE) or of_records() == settings.TIME_ZONE:
        return
    message = Message(
        "time_zone_changed",
        "ZSL_TIME_ZONE is %(setting)s, but this site keeps its records in %(zone)s. "
        "Set ZSL_TIME_ZONE=%(zone)s and start again, or move the site with: zsl zone --change",
        setting=settings.TIME_ZONE,
        zone=of_records(),
    )
    raise OtherZone(message)


def remember() -> None:
    """Note the zone of a site that is new or was kept by release 1.0.0. On any other, check it."""
    if Site.read().time_zone != settings.TIME_ZONE:
        check()
        Site.store(time_zone=settings.TIME_ZONE)


@transaction.atomic
def change(actor: User) -> None:
    """Move the site to `ZSL_TIME_ZONE`, and say so in the journal. Every stored instant stays as it is."""
    head = Head.lock()
    if (before := of_records()) != settings.TIME_ZONE:
        append_note(head, actor, ZONE_SOURCE, f"{before} → {settings.TIME_ZONE}")
    Site.store(time_zone=settings.TIME_ZONE)
