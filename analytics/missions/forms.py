"""What the board and the two reports are asked."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analytics.missions.definition import definitions
from analytics.missions.models import System
from analytics.readiness.form import ReadinessForm
from analytics.reports.forms import SelectionForm
from records.accounts.models import User
from records.catalogue.models import Aircraft
from records.catalogue.names import tidy
from records.common.web.forms import NameField, NumberField, lazy_choices

TARGET = re.compile(r"(\d+(?:[.,]\d*)?|[.,]\d+)(%?)", re.ASCII)


class FleetForm(SelectionForm):
    """Chooses aircraft, not devices."""

    device_type = serial = None  # type: ignore[assignment]


class BoardForm(FleetForm):
    """Filters the board."""

    to = None  # type: ignore[assignment]
    locals()["from"] = None
    limited = forms.BooleanField(label=_("Only those with something down"), required=False)


class PeriodForm(FleetForm):
    """Chooses a system, aircraft and years. Its cleaned data gain the system's `definition`."""

    system = NameField(
        System,
        label=pgettext_lazy("missions", "System"),
        required=False,
        help_text=_("Can be left out where the aircraft type, or the whole site, has just one."),
    )
    aircraft = forms.CharField(label=_("Tail number"), required=False, max_length=64)
    mission_hours = NumberField(
        label=_("Mission hours"),
        initial=1,
        min_value=0.01,
        max_value=100_000,
        help_text=_("For the states and positions. Each mission has its own duration."),
    )
    known_at = ReadinessForm.base_fields["known_at"]

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data, user=user)
        self.fields["system"].widget.choices = lazy_choices(lambda: System.objects.values_list("name", "name"))
        # That help is for programs. A page always has a system chosen.
        self.fields["system"].help_text = ""

    def clean_aircraft(self) -> Aircraft | None:
        if not (tail := tidy(self.cleaned_data["aircraft"])):
            return None
        if aircraft := Aircraft.objects.for_user(self.user).filter(tail=tail).first():
            return aircraft
        raise forms.ValidationError(gettext("There is no aircraft with this tail number."))

    def clean(self) -> dict[str, Any]:
        asked = super().clean()
        if self.errors:
            return asked
        found = [definition for definition in definitions() if definition.positions]
        if not found:
            self.add_error("system", gettext("No system is defined yet. An administrator adds one under Missions."))
            return asked
        if asked["system"]:
            found = [definition for definition in found if definition.system == asked["system"]]
            if not found:
                self.add_error("system", gettext("This system has no positions yet."))
                return asked
        for name, kind in (
            ("aircraft_type", asked["aircraft_type"]),
            ("aircraft", getattr(asked["aircraft"], "type", None)),
        ):
            if kind and not (found := [definition for definition in found if kind.pk in definition.type_ids]):
                self.add_error(name, gettext("The type %(name)s does not carry this system.") % {"name": kind})
                return asked
        if len(found) > 1:
            names = ", ".join(definition.system.name for definition in found)
            self.add_error("system", gettext("Choose from: %(expected)s.") % {"expected": names})
        else:
            asked["definition"] = found[0]
        return asked


class CapabilityForm(PeriodForm):
    """Asks for the capability report."""

    by = forms.ChoiceField(
        label=_("Compare by"),
        required=False,
        choices=[("", "—"), ("unit", _("Unit")), ("aircraft_type", _("Aircraft type")), ("aircraft", _("Tail number"))],
    )


class TargetsForm(PeriodForm):
    """Asks what a target readiness for each state needs."""

    targets = forms.CharField(
        label=_("Target readiness"),
        max_length=1000,
        help_text=_("One for each capability state, in order and separated by spaces: 0.97 or 97%."),
    )

    def clean_targets(self) -> list[float]:
        typed = re.sub(r"\s+%", "%", self.cleaned_data["targets"])
        # A comma separates only where it cannot be a decimal one.
        words = re.split(r"[\s;,]+" if "." in typed else r"(?:[\s;]|,\s|(?<=%),)+", typed.strip(" ;,"))
        targets = []
        for word in words:
            match = TARGET.fullmatch(word)
            if not match or (share := float(match[1].replace(",", ".")) / (100 if match[2] else 1)) > 1:
                text = gettext("“%(value)s” is not a share from 0 to 1, or from 0%% to 100%%.")
                raise forms.ValidationError(text % {"value": word[:30]})
            targets.append(share)
        return targets

    def clean(self) -> dict[str, Any]:
        asked = super().clean()
        if not self.errors and len(asked["targets"]) != (count := len(asked["definition"].states)):
            text = gettext("Give one target for each capability state. The system has %(count)s.")
            self.add_error("targets", text % {"count": count})
        return asked
