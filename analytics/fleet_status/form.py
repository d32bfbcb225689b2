"""What the status report is asked."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.reports.forms import ReportForm
from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Unit
from records.catalogue.names import tidy
from records.common.web.forms import MomentField, NameField, iso_text
from records.journal import times
from records.journal.keys import AircraftKey
from records.journal.namebook import NameBook


class StatusForm(ReportForm):
    """Which aircraft, and at which moment. `until` among the cleaned data is just after that moment, or None."""

    aircraft = forms.CharField(label=_("Aircraft"), required=False, max_length=64)
    aircraft_type = NameField(AircraftType, label=_("Aircraft type"), required=False)
    unit = NameField(Unit, label=_("Unit"), required=False)
    at = MomentField(
        label=_("As it stood on"),
        is_end=True,
        required=False,
        help_text=_("A past moment, or the end of a day. It is judged by today’s programme."),
    )

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data, user=user)
        if not user.sees_everything and isinstance(unit := self.fields["unit"], NameField):
            unit.offer(Unit.objects.filter(id__in=user.unit_ids))

    def clean_aircraft(self) -> QuerySet[Aircraft]:
        visible, tail = Aircraft.objects.for_user(self.user), tidy(self.cleaned_data["aircraft"])
        if not tail:
            return visible
        chosen = visible.filter(tail=tail)
        if not chosen:
            histories = NameBook().histories.values()
            chosen = visible.filter(
                pk__in=[one.row.pk for one in histories if one.row and AircraftKey(tail) in one.names]
            )
        if not chosen:
            raise forms.ValidationError(gettext("There is no aircraft with this tail number."))
        return chosen

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        asked["until"] = None
        if at := asked.get("at"):
            is_day = times.is_bare_date(iso_text(self.data["at"]))
            asked["until"] = times.seconds(at) + (0 if is_day else 1)
            # Today, and a clock that runs a minute ahead, both mean now.
            if asked["until"] > times.now() + (24 * times.HOUR if is_day else 60):
                self.add_error("at", gettext("That is in the future."))
        return asked
