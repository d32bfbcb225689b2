"""The forms in which an administrator defines a system, one piece at a time, and the rules that keep it whole."""

from typing import Any

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analytics.methods.errors import Refusal
from analytics.missions.definition import MAX_CONDITIONS, MAX_MISSIONS, MAX_POSITIONS, MAX_STATES, structure
from analytics.missions.models import CapabilityState, Fitment, Mission, Position, System
from analytics.reports.units import Number
from records.catalogue.models import AircraftType
from records.catalogue.names import tidy
from records.errors import Refused

Piece = Position | CapabilityState | Mission


class Ticks(forms.CheckboxSelectMultiple):
    """A group of check boxes."""

    template_name = "missions/ticks.html"


class SystemForm(forms.ModelForm):
    """Edits a system, and the aircraft types that carry it."""

    aircraft_types = forms.ModelMultipleChoiceField(
        AircraftType.objects.all(), label=_("Aircraft types that carry it"), required=False, widget=Ticks
    )

    class Meta:
        model = System
        fields = ["name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["aircraft_types"] = list(self.instance.fitments.values_list("aircraft_type", flat=True))

    def clean_aircraft_types(self) -> Any:
        chosen = self.cleaned_data["aircraft_types"]
        for taken in Fitment.objects.filter(aircraft_type__in=chosen).exclude(system=self.instance.pk or 0):
            text = gettext("%(type)s already carries the system %(system)s. Take it off there first.")
            raise forms.ValidationError(text % {"type": taken.aircraft_type, "system": taken.system})
        return chosen

    def store(self) -> System:
        is_new, system = not self.instance.pk, self.save()
        if is_new:
            CapabilityState.objects.create(system=system, number=1, title="All fit", title_pl="Wszystko zdatne")
        system.fitments.exclude(aircraft_type__in=self.cleaned_data["aircraft_types"]).delete()
        for kind in self.cleaned_data["aircraft_types"]:
            Fitment.objects.get_or_create(system=system, aircraft_type=kind)
        return system


class PieceForm(forms.ModelForm):
    """The base of the forms for a system's parts. A system has at most `limit` of each."""

    limit = 0

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.system = self.instance.system
        self.others = list(type(self.instance).objects.filter(system=self.system).exclude(pk=self.instance.pk or 0))
        self.choices = [(name, name) for name in self.system.positions.values_list("name", flat=True)]

    def clean_name(self) -> str:
        name = tidy(self.cleaned_data["name"])
        if any(other.name.casefold() == name.casefold() for other in self.others):
            raise forms.ValidationError(gettext("The name %(name)s is used twice.") % {"name": name})
        return name

    def clean(self) -> dict[str, Any]:
        if len(self.others) >= self.limit:
            raise forms.ValidationError(
                gettext("A system can have at most %(limit)s of these.") % {"limit": self.limit}
            )
        return self.cleaned_data

    def store(self) -> None:
        self.save()


class PositionForm(PieceForm):
    """Edits a position."""

    limit = MAX_POSITIONS

    class Meta:
        model = Position
        fields = ["name", "device_type", "essential"]
        help_texts = {
            "name": _("As it is written in installations. Letter case does not matter."),
            "device_type": _("A device of another type then counts as down. Leave it empty to accept any."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["device_type"].empty_label = pgettext_lazy("missions", "any type")  # type: ignore[attr-defined]

    def store(self) -> None:
        old, new = self.initial.get("name"), self.save().name

        def renamed(names: list[str]) -> list[str]:
            return [new if name == old else name for name in names]

        for state in self.system.states.all():
            if (down := renamed(state.down)) != state.down:
                state.down = down
                state.save()
        for mission in self.system.missions.all():
            if (requires := [c | {"of": renamed(c["of"])} for c in mission.requires]) != mission.requires:
                mission.requires = requires
                mission.save()


class StateForm(PieceForm):
    """Edits a capability state."""

    limit = MAX_STATES
    down = forms.MultipleChoiceField(
        label=_("positions that are down"),
        widget=Ticks,
        help_text=_("Exactly these are down, and all the others work."),
    )
    weight = Number(
        label=pgettext_lazy("missions", "weight"),
        min_value=0,
        max_value=1,
        help_text=_("What an hour in this state is worth, from 0 to 1."),
    )
    number = forms.IntegerField(label=_("place in the order"), min_value=2, max_value=MAX_STATES)

    class Meta:
        model = CapabilityState
        fields = ["title", "title_pl", "down", "weight", "number"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["down"].choices = self.choices  # type: ignore[attr-defined]
        if not self.instance.pk:
            self.initial["number"] = len(self.others) + 1
        elif not self.instance.down:
            # The full state is always there, and always first.
            del self.fields["down"], self.fields["number"]

    def clean_down(self) -> list[str]:
        down = [name for name, _label in self.choices if name in self.cleaned_data["down"]]
        for other in self.others:
            if set(other.down) == set(down):
                text = gettext("The state “%(name)s” already has exactly these positions down.")
                raise forms.ValidationError(text % {"name": other})
        return down

    def store(self) -> None:
        before = self.others[: self.instance.number - 1]
        self.instance.number = len(before) + 1
        _renumber([*before, self.save(), *self.others[len(before) :]])


class MissionForm(PieceForm):
    """Edits a mission and its conditions."""

    limit = MAX_MISSIONS
    hours = Number(label=_("duration in hours"), min_value=0.01, max_value=100_000)

    class Meta:
        model = Mission
        fields = ["name", "hours"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        rules = [("all", _("All of")), ("any", _("Any of")), ("at_least", _("At least this many of"))]
        for i in range(MAX_CONDITIONS):
            self.fields[f"rule{i}"] = forms.ChoiceField(label=_("It needs"), choices=rules, required=False)
            self.fields[f"count{i}"] = forms.IntegerField(label=_("How many"), min_value=1, required=False)
            self.fields[f"of{i}"] = forms.MultipleChoiceField(
                label=pgettext_lazy("missions", "Positions"), choices=self.choices, widget=Ticks, required=False
            )
        for i, condition in enumerate(self.instance.requires):
            rule = rule_of(condition)
            count = condition["at_least"] if rule == "at_least" else None
            self.initial.update({f"rule{i}": rule, f"count{i}": count, f"of{i}": condition["of"]})

    def conditions(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}{i}"] for name in ("rule", "count", "of")] for i in range(MAX_CONDITIONS)]

    def clean(self) -> dict[str, Any]:
        given, requires = super().clean(), []
        for i in range(MAX_CONDITIONS):
            names = [name for name, _label in self.choices if name in given.get(f"of{i}", ())]
            rule, count = given.get(f"rule{i}") or "all", given.get(f"count{i}")
            if not names and not count:
                continue
            need = {"all": len(names), "any": 1}.get(rule, count)
            if need is None:
                self.add_error(f"count{i}", gettext("Say how many of the positions are needed."))
            elif not names:
                self.add_error(f"of{i}", gettext("Tick the positions of this condition."))
            elif count not in (None, need):
                self.add_error(f"count{i}", gettext("A number goes only with “At least this many of”."))
            elif need > len(names):
                text = gettext("It needs %(need)s, but has only %(size)s.")
                self.add_error(f"count{i}", text % {"need": need, "size": len(names)})
            requires.append({"at_least": need, "of": names})
        if self.errors:
            return given
        if not requires:
            raise forms.ValidationError(gettext("Tick at least one position that the mission needs."))
        self.instance.requires = requires
        try:
            structure(self.instance)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.note.worded(gettext)) from None
        return given


def rule_of(condition: dict[str, Any]) -> str:
    """Whether a condition needs `all` its positions, `any` of them, or `at_least` some."""
    return {1: "any", len(condition["of"]): "all"}.get(condition["at_least"], "at_least")


def remove(piece: Piece) -> None:
    """Delete a part of a system. Refuses a position in use, and the state of full capability."""
    system = piece.system
    if isinstance(piece, Position):
        users = [str(state) for state in system.states.all() if piece.name in state.down]
        users += [m.name for m in system.missions.all() if any(piece.name in c["of"] for c in m.requires)]
        if users:
            text = gettext("The position %(name)s is still used by: %(users)s. Change those first.")
            raise Refused(text % {"name": piece.name, "users": "; ".join(users)})
    if isinstance(piece, CapabilityState) and not piece.down:
        raise Refused(gettext("The state of full capability cannot be deleted."))
    piece.delete()
    _renumber(list(system.states.all()))


def _renumber(states: list[CapabilityState]) -> None:
    for number, state in enumerate(states, 1):
        if state.number != number:
            state.number = number
            state.save()
