"""What the failure reports are asked."""

from typing import Any

from django import forms
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from analytics.readiness.form import ReadinessForm
from analytics.reports.forms import SelectionForm
from records.accounts.models import User
from records.catalogue.models import Counter, DeviceType
from records.catalogue.names import folded
from records.common.web.forms import NameField
from records.journal.counts import FLIGHTS, HOURS

FILTERS = ("unit", "aircraft_type", "serial", "from", "to", "code", "known_at")


class FailureForm(SelectionForm):
    """One device type at a time: the lives of unlike devices make no one sample."""

    device_type = NameField(DeviceType, label=_("Device type"))
    code = forms.CharField(label=_("Failure code"), required=False, max_length=200)
    confidence = ReadinessForm.base_fields["confidence"]
    known_at = ReadinessForm.base_fields["known_at"]


def _measures() -> list[tuple[str, str]]:
    counters = [(name, name) for name in Counter.objects.values_list("name", flat=True)]
    return [
        (HOURS, pgettext("unit of life", "operating hours")),
        (FLIGHTS, pgettext("unit of life", "flights")),
        *counters,
    ]


class MeasureField(forms.ChoiceField):
    """Hours, flights or a counter, in any letter case."""

    def to_python(self, value: Any) -> str:
        typed = str(value or "")
        return next((name for name, _label in _measures() if folded(name) == folded(typed)), typed)

    def prepare_value(self, value: Any) -> str:
        return self.to_python(value)


class LifeForm(FailureForm):
    """Also asks what starts a life, and what it is measured in."""

    measure = MeasureField(label=_("Life is measured in"), initial=HOURS)
    renewed_by = forms.ChoiceField(
        label=_("A life restarts after"),
        initial="overhaul",
        choices=[("overhaul", _("a failure or an overhaul")), ("service", _("a failure, an overhaul or a service"))],
    )
    earlier_failures = forms.ChoiceField(
        label=_("Failures before receipt"),
        initial="none",
        choices=[("none", _("there were none")), ("unknown", _("are not known"))],
        help_text=_("If they are not known, the first life of a device received used is left out."),
    )

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data, user=user)
        # Counters are a site's own, so the API's schema must not list them.
        if isinstance(measure := self.fields["measure"], MeasureField):
            measure.choices = _measures()


class ChecksForm(ReadinessForm):
    """Sojourns belong to no failure, so there is no code to choose."""

    device_type = NameField(DeviceType, label=_("Device type"))
    mission_hours = None  # type: ignore[assignment]
    by = None  # type: ignore[assignment]


class AlertsForm(FailureForm):
    """Asks for one type's alerts or, with no filter, for the stored alerts of all types."""

    device_type = NameField(DeviceType, label=_("Device type"), required=False)
    confidence = None  # type: ignore[assignment]

    def clean(self) -> dict[str, Any]:
        asked = super().clean()
        narrowed = not self.user.sees_everything or any(asked.get(name) for name in FILTERS)
        if narrowed and not asked.get("device_type") and "device_type" not in self.errors:
            text = gettext("Choose a device type. The alerts of all types are kept only for the whole fleet.")
            self.add_error("device_type", text)
        return asked


class BulletinForm(FailureForm):
    """Asks for the effect of one bulletin, or of all."""

    bulletin = forms.CharField(label=_("Bulletin number"), required=False, max_length=200)


class RecordsForm(BulletinForm, LifeForm):
    """Narrows a selection to the records behind one figure."""

    show = forms.ChoiceField(
        initial="failures", choices=[(name, name) for name in ("failures", "removals", "repairs", "lives")]
    )
    # An empty `value` asks for the records that have nothing under `group`.
    group = forms.ChoiceField(required=False, choices=[("code", "code"), ("module", "module")])
    value = forms.CharField(required=False, max_length=200)
    quarter = forms.RegexField(r"^[0-9]{4}-Q[1-4]$", required=False)
    side = forms.ChoiceField(required=False, choices=[("before", "before"), ("after", "after")])
