from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.reports.forms import SelectionForm
from analytics.reports.units import Share
from analytics.states.models import DEFAULT, StateModel
from records.common.web.forms import MomentField, NumberField, lazy_choices


def _models() -> list[tuple[str, str]]:
    versions = list(StateModel.objects.all())
    newest = {model.name: model for model in reversed(versions)}
    older = [(str(model), f"{model.local_title} ({model})") for model in versions if newest[model.name] != model]
    return [(name, model.local_title) for name, model in sorted(newest.items())] + older


class ReadinessForm(SelectionForm):
    """Asks for the readiness report."""

    mission_hours = NumberField(label=_("Mission hours"), initial=1, min_value=0, max_value=100_000)
    model = forms.CharField(
        label=_("State model"),
        initial=DEFAULT,
        max_length=60,
        widget=forms.Select(choices=lazy_choices(_models)),
    )
    known_at = MomentField(
        label=_("As known at"),
        required=False,
        is_end=True,
        help_text=_("Leaves out whatever was recorded later."),
    )
    confidence = Share(label=_("Confidence level"), initial=0.9, least=0.5, most=0.9999)
    by = forms.ChoiceField(
        label=_("Compare by"),
        required=False,
        choices=[
            ("", "—"),
            ("device_type", _("Device type")),
            ("unit", _("Unit")),
            ("aircraft_type", _("Aircraft type")),
            ("serial", _("Serial number")),
        ],
    )

    def clean(self) -> dict[str, Any]:
        asked = super().clean()
        if "model" in asked:
            asked["model"] = StateModel.find(asked["model"], asked.get("known_at"))
            if asked["model"] is None:
                known = ", ".join(name for name, _title in _models())
                self.add_error("model", gettext("Choose from: %(expected)s.") % {"expected": known})
        return asked
