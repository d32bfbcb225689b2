"""The entry forms that work without the server, cut down to what needs no answer from it."""

from typing import NamedTuple

from django import forms
from django.utils.translation import pgettext

from records.accounts.models import User
from records.common.web.forms import Label
from records.entry.forms.base import EntryForm
from records.entry.forms.defects import Report
from records.entry.forms.fitting import Failure
from records.entry.forms.flying import Flights
from records.status.aircraft import AircraftStatus

OFFLINE_FORMS: dict[str, type[EntryForm]] = {form.slug: form for form in (Flights, Report, Failure)}
MOST_SUGGESTED = 3000
# Loose, since the server reads the values. They catch a slip while its author can still put it right.
CLOCK = r"\s*([01]?\d|2[0-4])([:.,]?[0-5]\d)?\s*"
HOURS = r"\s*(\d+([.,]\d*)?|[.,]\d+|\d+[:h][0-5]\d)\s*h?\s*"


class ShortForm(NamedTuple):
    """What the offline page draws of an entry form."""

    slug: str
    title: Label
    fields: list[forms.BoundField]


def short_forms(user: User, fleet: list[AircraftStatus]) -> list[ShortForm]:
    """The forms, which suggest the names of these aircraft and of what they carry."""
    tails = [(one.aircraft.tail, str(one.aircraft.type or "")) for one in fleet]
    devices = []
    for one in fleet:
        for fitted in one.aboard:
            if not fitted.is_module:
                devices.append((str(fitted.device), " · ".join(filter(None, [one.aircraft.tail, fitted.position]))))
    defect, failure = Report(user=user), Failure(user=user)
    defect.fields["aircraft"].widget.options = tails
    failure.fields["device"].widget.options = devices[:MOST_SUGGESTED]
    # Its list would have the same id as that of the defect's code.
    failure.fields["code"].widget = forms.TextInput({"autocomplete": "off"})
    return [
        _one_flight(user, tails),
        _short(defect, ["aircraft", "description", "start", "code"]),
        _short(failure, ["device", "description", "start", "code"]),
    ]


def _one_flight(user: User, tails: list[tuple[str, str]]) -> ShortForm:
    form = Flights(user=user)
    columns = [name for name in form.names if name not in ("flights", "system")]
    row = {name: form.fields[f"{name}-1"] for name in columns}
    for name, field in row.items():
        field.label = form.headings[name]
        field.required = name in form.carried
        for attribute in "aria-label", "autofocus":
            field.widget.attrs.pop(attribute, None)
    row["aircraft"].widget.options = tails
    # The page may be days old when it is used.
    row["date"].initial = pgettext("typed date", "today")
    for name in "takeoff", "landing":
        row[name].widget.attrs["pattern"] = CLOCK
    row["hours"].widget.attrs["pattern"] = HOURS
    return _short(form, [f"{name}-1" for name in columns])


def _short(form: EntryForm, names: list[str]) -> ShortForm:
    form.auto_id = f"{form.slug}-%s"
    return ShortForm(form.slug, form.title, [form[name] for name in names])
