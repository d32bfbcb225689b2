"""What the forecasts and the periodic report are asked."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.failures.forms import FailureForm
from analytics.methods.forecast import MOST_YEARS
from analytics.readiness.form import ReadinessForm
from analytics.reports.forms import SelectionForm
from analytics.reports.units import Share
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.common.web.forms import MomentField, NameField, NumberField
from records.journal import times
from records.journal.selectors import submission_at

MOST_SEED = 10**9
# The running year comes on top of these.
MOST_HORIZON = MOST_YEARS - 1


def rate_field() -> forms.ChoiceField:
    """Asks whether to follow ageing."""
    choices = [("records", _("follows any ageing or trend in the records")), ("constant", _("is held constant"))]
    return forms.ChoiceField(label=_("The failure rate"), initial="records", choices=choices)


class StampedForm(SelectionForm):
    """`known_at` stands for both `position` and `until`, which repeat an earlier answer to the last digit."""

    device_type = NameField(DeviceType, label=_("Device type"))
    # A device in repair is aboard nothing, so a choice of aircraft type would hide most down time.
    aircraft_type = None  # type: ignore[assignment]
    serial = None  # type: ignore[assignment]
    code = FailureForm.base_fields["code"]
    known_at = FailureForm.base_fields["known_at"]
    position = forms.IntegerField(
        label=_("Journal up to submission"),
        required=False,
        min_value=0,
        help_text=_("Leaves out later submissions."),
    )
    until = MomentField(label=_("Count time up to"), required=False, is_end=True)

    def clean(self) -> dict[str, Any]:
        asked = super().clean()
        if (asked.get("position") or 0) > (latest := submission_at()):
            self.add_error("position", gettext("The journal ends at submission %(number)s.") % {"number": latest})
        if asked.get("until") and times.seconds(asked["until"]) > times.now():
            self.add_error("until", gettext("That moment has not come yet."))
        return asked


class ForecastForm(StampedForm):
    """Asks for a forecast."""

    horizon = forms.IntegerField(label=_("Years to forecast"), initial=10, min_value=1, max_value=MOST_HORIZON)
    mission_hours = ReadinessForm.base_fields["mission_hours"]
    confidence = Share(label=_("Confidence level"), initial=0.9, least=0.5, most=0.99)
    seed = forms.IntegerField(
        label=_("Random seed"),
        initial=0,
        min_value=0,
        max_value=MOST_SEED,
        help_text=_("The same seed gives the same forecast."),
    )
    rate = rate_field()

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data, user=user)
        # Beside the horizon, a bare "From year" reads as the forecast's own first year.
        self.fields["from"].label, self.fields["to"].label = _("Records from year"), _("Records to year")


class RiskForm(StampedForm):
    """Asks for each device's chance of failing."""

    hours = NumberField(label=_("Next operating hours"), initial=100, min_value=0.01, max_value=100_000)
    confidence = ReadinessForm.base_fields["confidence"]
    rate = rate_field()


class SparesForm(StampedForm):
    """Asks for the spares that a fill rate needs."""

    fill_rate = Share(label=_("Fill rate wanted"), initial=0.95, least=0.5, most=0.9999)
    turnaround_days = NumberField(
        label=_("Turnaround, days"),
        required=False,
        min_value=0.01,
        max_value=3650,
        help_text=_("If empty, as in the records."),
    )
    hours_per_year = NumberField(
        label=_("Operating hours a year, all devices"),
        required=False,
        min_value=1,
        max_value=1e9,
        help_text=_("If empty, as in the records."),
    )


class ReliabilityForm(StampedForm):
    """Asks for the periodic report, on one device type or on all."""

    device_type = NameField(DeviceType, label=_("Device type"), required=False)
    mission_hours = ReadinessForm.base_fields["mission_hours"]
    confidence = ReadinessForm.base_fields["confidence"]
