"""Reads an entry's times as they were meant when it was typed, which may be days before it arrives."""

from datetime import date, datetime, timedelta

from django.http import QueryDict

from records.common.web import typed
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.forms.flying import Flights

# How far a time that was read off a tablet may be ahead of the server's clock. The entry waits that long.
FAST_BY_AT_MOST = timedelta(minutes=10)


def pinned(form: EntryForm) -> QueryDict:
    """A validated form's values, with “now”, “today” and bare clock times written out in full."""
    values = QueryDict(mutable=True)
    values.update(form.data)
    for name, field in form.fields.items():
        read = form.cleaned_data.get(name)
        is_time = isinstance(field, fields.DayField | fields.WhenField) and isinstance(read, date)
        # A clock time on a row is read on the row's date, and is easier to put right as it was typed.
        if is_time and values.get(name) and not _is_on_a_row(field, values[name]):
            values[name] = typed.typed_text(form.cleaned_data[name])
    return values


def last_moment(form: EntryForm) -> datetime:
    """The latest time that a validated form tells of, or the time of its typing if that is later."""
    moments = [form.now]
    for name, field in form.fields.items():
        if isinstance(field, fields.WhenField) and isinstance(read := form.cleaned_data.get(name), datetime):
            moments.append(read)
    if isinstance(form, Flights):
        for row in range(1, form.size + 1):
            takeoff, hours = form.cleaned_data.get(f"takeoff-{row}"), form.cleaned_data.get(f"hours-{row}")
            if isinstance(takeoff, datetime) and hours and not form.data.get(f"landing-{row}"):
                moments.append(takeoff + timedelta(hours=min(hours, 1000)))
    return max(moments)


def _is_on_a_row(field: object, text: object) -> bool:
    return isinstance(field, fields.WhenField) and bool(field.day) and bool(typed.CLOCK.fullmatch(str(text).strip()))
