"""People read and type shares in per cent, and failure rates per 1,000 hours.

JSON and CSV keep shares from 0 to 1, and rates per hour.
"""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from records.common.files.formats import formatted
from records.common.files.tables import Column
from records.common.web.forms import NumberField

FAILURE_RATE = Column("failures_per_1000_hours", gettext_lazy("Failures per 1,000 hours"), "rate")


def per_thousand(per_hour: float | None) -> float | None:
    """A rate per hour as one per 1,000 hours."""
    return None if per_hour is None else shifted(per_hour, 3)


def shifted(number: float, places: int) -> float:
    """Moves the decimal point. Multiplying would turn 0.07 into 7.000000000000001."""
    return float(Decimal(repr(float(number))).scaleb(places))


def typed(number: object) -> object:
    """A number as the user would type it, with every digit."""
    if not isinstance(number, float):
        return number
    text = (f"{Decimal(repr(number)):f}" if 1e-9 <= abs(number) < 1e-4 else repr(number)).removesuffix(".0")
    return text.replace(".", ",") if translation.get_language() == "pl" else text


class Number(NumberField):
    """A number field that shows its value as the user would type it."""

    def prepare_value(self, value: Any) -> object:
        return typed(value)


class Share(NumberField):
    """Shown as a percentage. It is taken as one with its sign, or as a number from 0 to 1."""

    def __init__(self, *, least: float = 0, most: float = 1, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.least, self.most = least, most
        self.widget.attrs |= {"placeholder": "%", "inputmode": "text"}

    def prepare_value(self, value: Any) -> object:
        return f"{typed(shifted(value, 2))}%" if type(value) in (int, float) else value

    def to_python(self, value: Any) -> Any:
        is_percentage = isinstance(value, str) and value.strip().endswith("%")
        share = super().to_python(value.strip()[:-1] if is_percentage else value)
        if share is not None and is_percentage:
            share = shifted(share, -2)
        if share is not None and not self.least <= share <= self.most:
            text = _("Give a percentage from %(least)s to %(most)s, with its sign.")
            edges = {"least": formatted(self.least, "level"), "most": formatted(self.most, "level")}
            raise forms.ValidationError(text, code="share", params=edges)
        return share
