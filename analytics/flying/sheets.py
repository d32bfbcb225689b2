"""The editor of a flying plan."""

import re
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analytics.calculators import flying_plan as limits
from analytics.reports.units import Number
from analytics.studies.editor import Rows, Sheet
from analytics.studies.fields import Catalogued, Numbers, Whole
from records.catalogue.models import AircraftType, Unit

YEAR, MONTH = r"(?P<year>(19|20|21)\d\d)", r"(?P<month>0?[1-9]|1[0-2])"
CHECK_PINS = {"": None, "starts": True, "barred": False}


class Month(forms.CharField):
    """A month, typed as 2030-01 or 01.2030."""

    widget = forms.TextInput({"placeholder": "2030-01"})

    def to_python(self, value: Any) -> str:
        if not (text := super().to_python(value)):
            return ""
        found = re.fullmatch(f"{YEAR}-{MONTH}", text, re.ASCII) or re.fullmatch(f"{MONTH}[./]{YEAR}", text, re.ASCII)
        if not found:
            raise forms.ValidationError(gettext("Write a month as 2030-01."), code="invalid")
        return f"{found['year']}-{int(found['month']):02}"


class PinSheet(Sheet):
    """An entry that the plan must keep."""

    aircraft = forms.CharField(label=pgettext_lazy("flying plan", "Aircraft"), max_length=64)
    month = Month(label=pgettext_lazy("flying plan", "Month"))
    hours = Number(label=_("Hours to fly"), required=False, min_value=0, max_value=limits.HOURS_IN_A_MONTH)
    check = forms.ChoiceField(
        label=pgettext_lazy("flying plan", "Check"),
        required=False,
        choices=[("", _("as suggested")), ("starts", _("starts that month")), ("barred", _("does not start"))],
    )


class PlanSheet(Sheet):
    """The programme and the rules. All else comes from the records."""

    unit = Catalogued(Unit, label=_("Unit"))
    aircraft_type = Catalogued(AircraftType, label=_("Aircraft type"))
    inspection = forms.CharField(
        label=_("Code of the inspection"),
        required=False,
        max_length=50,
        help_text=_("If empty, it is the type's main service."),
    )
    first_month = Month(label=_("First month"), required=False, help_text=_("If empty, it is this month."))
    monthly_hours = Numbers(
        label=_("Planned hours by month"),
        help_text=_("A number for each whole month, such as 80; 80; 100. What this month has flown is taken off."),
    )
    check_months = Whole(label=_("Months that a check takes"), initial=1, min_value=1, max_value=limits.MOST_MONTHS)
    docks = Whole(label=_("Checks at once, at most"), initial=1, min_value=0, max_value=limits.MOST_AIRCRAFT)
    max_hours = Number(
        label=_("Hours a month on one aircraft, at most"), initial=40, min_value=0.1, max_value=limits.HOURS_IN_A_MONTH
    )
    bank_hours = Number(
        label=_("Bank of hours wanted at the end"),
        required=False,
        min_value=0,
        max_value=limits.MOST_HOURS,
        help_text=_("If empty, it is half an interval for each aircraft."),
    )
    grounded_months = Whole(
        label=_("Months out for aircraft grounded today"),
        initial=1,
        min_value=0,
        max_value=limits.MOST_MONTHS,
        help_text=_("1 is the rest of this month."),
    )
    time_limit = Whole(label=_("Time to solve, seconds"), initial=30, min_value=1, max_value=limits.MOST_SECONDS)
    pins = Rows(PinSheet, label=_("Pinned entries"), add=_("Pin an entry"), most=limits.MOST_PINS, compact=True)

    def adapt(self) -> None:
        if not self.user.sees_everything and isinstance(unit := self.fields["unit"], Catalogued):
            unit.offer(Unit.objects.filter(id__in=self.user.unit_ids))

    def clean_first_month(self) -> str:
        # Stored, so that the hours keep their months when the plan is solved again in a later one.
        return self.cleaned_data["first_month"] or f"{timezone.localdate():%Y-%m}"
