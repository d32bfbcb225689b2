"""Short ways to tell a history and to ask what came of it."""

import pytest

from analytics.readiness.report import READINESS
from analytics.tallies.refresh import refresh
from records.accounts.models import User
from records.catalogue.models import Device, Unit
from records.journal.models import Event, Head
from records.journal.problems import JournalError
from records.journal.times import local
from records.journal.write import record
from records.timelines.load import timeline

PASSWORD = "correct horse battery"


def make_user(role, *units, name=None):
    user = User(username=name or "-".join([role, *units]).replace(" ", ""), role=role)
    user.set_password(PASSWORD)
    user.save()
    user.units.set([Unit.objects.get(name=unit) for unit in units])
    return User.objects.get(pk=user.pk)


def event(kind, about, start, end=None, *, into=None, **fields):
    """`about` and `into` are a tail number, such as "0601", or a type and serial, such as "SK-1 007"."""
    named = {"kind": kind, "start": start, "end": end}
    for item, names in (about, ("device_type", "serial")), (into, ("parent_type", "parent_serial")):
        if item:
            named |= dict(zip(names, item.split(), strict=True)) if " " in item else {"aircraft": item}
    return named | fields


def tell(*events, by=None):
    return record(by or User.operator(), events)


def refused(*events, by=None):
    """The problems for which these events are refused, having checked that nothing was stored."""
    before = Head.read().number, Event.objects.count(), Device.objects.count(), Unit.objects.count()
    with pytest.raises(JournalError) as refusal:
        tell(*events, by=by)
    assert (Head.read().number, Event.objects.count(), Device.objects.count(), Unit.objects.count()) == before
    return refusal.value.problems


def device(name):
    kind, serial = name.split()
    return Device.objects.get(type__name=kind, serial=serial)


def line_of(name):
    return timeline(device(name).pk)


def readiness(user=None, *, refreshed=True, **asked):
    """The report as JSON. Give `years=(from, to)` for its edges."""
    if refreshed:
        refresh()
    asked |= dict(zip(("from", "to"), asked.pop("years", ()), strict=False))
    form = READINESS.form(asked, user=user or User.operator())
    assert form.is_valid(), form.errors
    return READINESS.answer(form)


def helicopter(start="2020-01-01"):
    """Aircraft 0601 at Unit 1, with SK-1 007 installed and module CP 1 inside that."""
    return tell(
        event("receive", "0601", start, aircraft_type="Mi-17", unit="Unit 1"),
        event("receive", "SK-1 007", start, unit="Unit 1"),
        event("receive", "CP 1", start, unit="Unit 1"),
        event("install", "SK-1 007", start, into="0601", position="server"),
        event("install", "CP 1", start, into="SK-1 007", position="CP"),
    )


def local_text(second):
    return f"{local(second):%Y-%m-%d %H:%M}"
