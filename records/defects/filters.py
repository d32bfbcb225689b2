"""The filters of the defect lists, which the API reads its parameters with too."""

from datetime import timedelta

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Unit
from records.catalogue.names import folded
from records.common.web.forms import NameField, day_field
from records.defects.history import all_defects, open_defects
from records.defects.progress import DefectProgress, DefectState, by_urgency
from records.journal import times
from records.journal.former_names import called

DEFAULT_PERIOD = timedelta(days=365)


class FleetDefectsFilter(forms.Form):
    """Narrows defects by their aircraft, and by the day of their report."""

    aircraft = forms.CharField(label=_("Tail number"), required=False, max_length=64)
    aircraft_type = NameField(AircraftType, label=_("Aircraft type"), required=False)
    unit = NameField(Unit, label=_("Unit"), required=False)
    since = day_field(pgettext_lazy("time", "From"))
    until = day_field(pgettext_lazy("time", "To"), is_end=True)

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.add_error("until", _("The end is before the start."))

    def read(self, user: User, *, only_open: bool) -> list[DefectProgress]:
        """The user's defects that pass these fields, the most urgent first."""
        asked, now = self.cleaned_data, times.now()
        aircraft: QuerySet[Aircraft] = Aircraft.objects.for_user(user).select_related("type", "unit")
        for field, value in ("type", asked["aircraft_type"]), ("unit", asked["unit"]):
            if value:
                aircraft = aircraft.filter(**{field: value})
        if asked["aircraft"]:
            aircraft = called(aircraft, asked["aircraft"])
        fleet = list(aircraft.filter(retired=False) if only_open else aircraft)
        read_defects = open_defects if only_open else all_defects
        defects = read_defects([one.pk for one in fleet], now)
        if asked["since"]:
            defects = [defect for defect in defects if defect.event.start >= asked["since"]]
        if asked["until"]:
            defects = [defect for defect in defects if defect.event.start < asked["until"]]
        return by_urgency(defects, fleet, now)


class DefectFilter(FleetDefectsFilter):
    """Narrows defects also by state and system code."""

    state = forms.ChoiceField(
        label=_("State"),
        required=False,
        choices=[("", _("not rectified")), *DefectState.choices, ("all", _("all"))],
    )
    code = forms.CharField(label=_("System code"), required=False, max_length=200)
    field_order = ["state", "aircraft", "code"]

    def defects(self, user: User) -> list[DefectProgress]:
        """The user's defects that pass the filter, the most urgent first."""
        state, code = self.cleaned_data["state"], folded(self.cleaned_data["code"])
        rows = self.read(user, only_open=state not in ("all", DefectState.RECTIFIED))
        if state in DefectState.values:
            rows = [row for row in rows if row.state == state]
        return [row for row in rows if not code or folded(row.defect.event.code) == code]


class DefectPeriodFilter(FleetDefectsFilter):
    """Picks the defects reported in a period: by default the last 365 days."""

    def clean(self) -> None:
        asked = self.cleaned_data
        asked["since"] = asked.get("since") or (asked.get("until") or timezone.now()) - DEFAULT_PERIOD
        super().clean()

    def defects(self, user: User) -> list[DefectProgress]:
        """The user's defects of the period, rectified or not."""
        return self.read(user, only_open=False)
