"""The fields that entry forms are made of. `EntryForm` reads the typed ones, as it knows the user and the time."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.common.web.forms import Label, NumberField, Suggesting
from records.journal.counts import COLUMN_PREFIX, MAX_COUNT, Counts
from records.journal.events import MAX_LENGTH
from records.journal.values import MAX_FLIGHTS

NOW = pgettext_lazy("time", "now")
WHEN = pgettext_lazy("form", "when")
WHEN_HELP = _("Or type a time: 1430, yesterday 14:30, 2024-03-31 14:30.")
LABELS = {"device": _("device"), "aircraft": _("aircraft"), "either": _("aircraft or device")}


class TypedField(forms.CharField):
    """Text that `EntryForm.read` turns into a value."""

    def __init__(self, label: Label, *, max_length: int = 40, **kwargs: Any) -> None:
        super().__init__(label=label, max_length=max_length, **kwargs)
        self.widget.attrs |= {"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"}


class ItemField(TypedField):
    """Cleans to an `Item`."""

    widget = Suggesting

    def __init__(self, among: str, label: Label | None = None, **kwargs: Any) -> None:
        super().__init__(label or LABELS[among], max_length=200, **kwargs)
        self.among = among
        self.widget.attrs["data-suggest"] = format_lazy("{}?among={}", reverse_lazy("record-suggest"), among)


class WhenField(TypedField):
    """Cleans to a date or a datetime. A clock time alone follows the field `after`, or is on that of `day`."""

    def __init__(self, label: Label, *, after: str = "", day: str = "", **kwargs: Any) -> None:
        super().__init__(label, **kwargs)
        self.after, self.day = after, day
        # The time being corrected, whose day a clock time alone keeps.
        self.was: datetime | None = None
        self.widget.attrs["data-select"] = ""


class DayField(TypedField):
    """Cleans to a date."""


class MonthField(TypedField):
    """Cleans to the first and the last day."""


class HoursField(TypedField):
    """Cleans to hours, typed as 1.5 or 1:30."""

    def __init__(self, label: Label | None = None, **kwargs: Any) -> None:
        super().__init__(label or _("hours"), required=False, **kwargs)
        self.widget.attrs["inputmode"] = "decimal"


class Ticks(forms.MultipleChoiceField):
    """Other things to record along with the main one. The form fills in the choices."""

    widget = forms.CheckboxSelectMultiple

    def __init__(self, label: Label) -> None:
        stale = _("This has changed since you opened the form. Check it and save again.")
        super().__init__(label=label, required=False, error_messages={"invalid_choice": stale})


def when(label: Label = WHEN) -> WhenField:
    """A field for a time, which is now unless changed."""
    return WhenField(label, initial=NOW, help_text=WHEN_HELP)


def until() -> WhenField:
    """A field for the end of work, left empty while it goes on."""
    hint = _("Leave it empty while the work goes on, or type “now” or a time.")
    return WhenField(pgettext_lazy("form", "finished"), after="start", required=False, help_text=hint)


def text(name: str, label: Label, *, required: bool = False, **kwargs: Any) -> forms.CharField:
    """A field for one of an event's texts, with the journal's limit on its length."""
    widget = forms.Textarea(attrs={"rows": 2}) if name == "description" else Suggesting(attrs={"autocomplete": "off"})
    return forms.CharField(label=label, max_length=MAX_LENGTH[name], widget=widget, required=required, **kwargs)


def count(label: Label) -> forms.IntegerField:
    """A field for a number of flights."""
    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"})
    return forms.IntegerField(label=label, min_value=0, max_value=MAX_FLIGHTS, required=False, widget=widget)


def counts(counters: Iterable[str]) -> dict[str, forms.Field]:
    """A field for each counter, named as its column in a file is."""
    made: dict[str, forms.Field] = {}
    for counter in counters:
        field = NumberField(label=counter, min_value=0, max_value=MAX_COUNT, required=False)
        field.widget.attrs["autocomplete"] = "off"
        made[COLUMN_PREFIX + counter] = field
    return made


def amounts(counters: Iterable[str]) -> dict[str, forms.Field]:
    """Fields for hours, flights and each counter."""
    return {"hours": HoursField(), "flights": count(_("flights")), **counts(counters)}


def counts_in(values: Mapping[str, Any], counters: Iterable[str], suffix: str = "") -> Counts:
    """What was typed into the fields that `counts` made."""
    typed = {counter: values.get(COLUMN_PREFIX + counter + suffix) for counter in counters}
    return {counter: amount for counter, amount in typed.items() if amount is not None}


def number_text(number: float) -> str:
    """A stored number for a field, which reads back as the same number."""
    return f"{Decimal(str(number)):f}".removesuffix(".0")
