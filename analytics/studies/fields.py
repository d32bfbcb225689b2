"""Fields for editors. Each cleans to plain JSON, and takes that JSON back."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from analytics.reports.units import FAILURE_RATE, Number, per_thousand, shifted, typed
from records.common.web.forms import NameField

MAX_ITEMS = 500


class Typed(str):
    """Text from a page, as opposed to a value from JSON."""


class FailureRate(Number):
    """Typed on a page per 1,000 hours, and per hour in JSON."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=0, **{"label": FAILURE_RATE.label, **kwargs})

    def prepare_value(self, value: Any) -> object:
        if isinstance(value, Typed) or value in self.empty_values:
            return value
        try:
            return Typed(typed(per_thousand(super().to_python(str(value)))) or "")
        except forms.ValidationError:
            return value

    def to_python(self, value: Any) -> Any:
        rate = super().to_python(value)
        return rate and shifted(rate, -3)


class Whole(forms.IntegerField):
    """A whole number, typed as text."""

    widget = forms.TextInput(attrs={"inputmode": "numeric"})

    def to_python(self, value: Any) -> Any:
        # Django would read 1.000 as 1, though it may mean a thousand.
        if isinstance(value, str) and value.strip().endswith(".000"):
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return super().to_python("".join(value.split()) if isinstance(value, str) else value)


class Label(forms.CharField):
    """A name that lists of names can refer to."""

    def __init__(self, *, offered_as: str = "", **kwargs: Any) -> None:
        super().__init__(max_length=100, **kwargs)
        self.widget.attrs |= {"class": "name", "data-offers": offered_as}

    def to_python(self, value: Any) -> Any:
        name = " ".join((super().to_python(value) or "").split())
        if re.search("[,;]", name):
            raise forms.ValidationError(_("A name cannot contain a comma or a semicolon."), code="separator")
        return name


class Listed(forms.Field):
    """A list, typed on one line."""

    separator: str
    joiner: str
    item: forms.Field

    def prepare_value(self, value: Any) -> object:
        return self.joiner.join(str(typed(item)) for item in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        items = value if isinstance(value, list) else re.split(self.separator, value or "")
        items = [item for item in items if item.strip()]
        if len(items) > MAX_ITEMS:
            text = _("Too many items: the limit is %(max_length)s.") % {"max_length": MAX_ITEMS}
            raise forms.ValidationError(text, code="too_long")
        return [self.item.clean(item) for item in items]


class Labels(Listed):
    """Names with commas between them. The page suggests each `Label` that is offered as `chosen_from`."""

    separator, joiner, item = "[,;]", ", ", Label()

    def __init__(self, *, chosen_from: str = "", **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget.attrs |= {"class": "long", "data-chosen-from": chosen_from, "autocomplete": "off"}


class Numbers(Listed):
    """A comma between digits is a decimal comma, so `1,5 2` is two numbers and `1,5,2` is refused."""

    separator, joiner, item = r",?[;\s]+", "; ", Number(min_value=0)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget.attrs["class"] = "long"


class Catalogued(NameField):
    """The name of a catalogue entry."""

    def to_python(self, value: Any) -> Any:
        entry = super().to_python(value)
        return entry.name if entry else ""
