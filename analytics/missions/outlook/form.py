from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.missions.forms import PeriodForm
from analytics.reports.units import Share

MOST_YEARS = 20


class OutlookForm(PeriodForm):
    """Asks for the forecast of a system."""

    known_at = mission_hours = None  # type: ignore[assignment]
    horizon = forms.IntegerField(label=_("Years to forecast"), initial=10, min_value=1, max_value=MOST_YEARS)
    confidence = Share(label=_("Confidence level"), initial=0.9, least=0.5, most=0.99)
    rates = forms.ChoiceField(
        label=_("Failure rates ahead"),
        initial="trend",
        choices=[("trend", _("follow any clear trend")), ("constant", _("stay as they were on average"))],
    )

    def clean(self) -> dict[str, Any]:
        # The recorded years are worked out as the capability report does by default.
        return super().clean() | {"known_at": None, "mission_hours": 1.0}
