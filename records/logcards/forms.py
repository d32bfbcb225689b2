"""The filters of pages, which the API reads its parameters with too."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, DeviceQuerySet, DeviceType, Unit
from records.common.web.forms import NameField, day_field, iso_text
from records.journal import indexes, times
from records.journal.kinds import SHAPES, Kind, kind_choices
from records.journal.models import Event, EventQuerySet, Submission
from records.logcards import matching
from records.status.aircraft import statuses
from records.status.devices import down
from records.status.reasons import Status
from records.timelines.activities import Activity
from records.timelines.load import timeline
from records.timelines.reaching import events_reaching

MAX_ID = 10**15


class WordsField(forms.CharField):
    """A few words to search for."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=matching.MAX_LENGTH, **kwargs)

    def validate(self, value: str) -> None:
        super().validate(value)
        if len(value.split()) > matching.MAX_WORDS:
            message = _("Search for at most %(limit)s words.") % {"limit": matching.MAX_WORDS}
            raise forms.ValidationError(message, code="too_many_words")


def _narrowed(rows: Any, **wanted: Any) -> Any:
    return rows.filter(**{field: value for field, value in wanted.items() if value})


class YearForm(forms.Form):
    """Picks the year of a calendar."""

    year = forms.IntegerField(label=_("Year"), required=False, min_value=times.FIRST_YEAR, max_value=times.LAST_YEAR)


class MomentForm(forms.Form):
    """Picks the past moment at which to show an aircraft."""

    at = day_field(_("As it stood on"), is_end=True)

    @property
    def until(self) -> int:
        """Just after the typed time, or the end of the typed day, and never later than now."""
        if not self.is_valid() or not (at := self.cleaned_data["at"]):
            return times.now()
        return min(times.seconds(at) + (not times.is_bare_date(iso_text(self.data["at"]))), times.now())


class HoldingFilter(forms.Form):
    """Narrows devices by type and holder."""

    device_type = NameField(DeviceType, label=_("Device type"), required=False)
    unit = NameField(Unit, label=_("Unit"), required=False)

    def devices(self, user: User) -> DeviceQuerySet:
        """The user's devices that pass the filter."""
        asked = self.cleaned_data
        return _narrowed(Device.objects.for_user(user), type=asked["device_type"], unit=asked["unit"])


class DeviceFilter(HoldingFilter):
    """Narrows devices also by words, place and state."""

    q = WordsField(label=_("Serial or part number"), required=False)
    place = forms.ChoiceField(
        label=_("Place"),
        required=False,
        choices=[("", _("anywhere")), ("aboard", _("aboard an aircraft")), ("loose", _("not installed"))],
    )
    state = forms.ChoiceField(
        label=_("State"),
        required=False,
        choices=[
            ("", _("in the record")),
            ("fit", _("fit for use")),
            ("down", _("not fit for use")),
            ("queue", _("in the repair queue")),
            *((activity.slug, activity.label) for activity in Activity if activity >= Activity.MAINTENANCE),
            ("retired", _("out of the record")),
            ("all", _("all")),
        ],
    )
    field_order = ["q"]

    def devices(self, user: User) -> DeviceQuerySet:
        asked = self.cleaned_data
        devices, state = matching.devices_matching(super().devices(user), asked["q"]), asked["state"]
        if asked["place"]:
            devices = devices.loose() if asked["place"] == "loose" else devices.exclude(aircraft=None)
        if state in ("", "retired", "all"):
            return devices if state == "all" else devices.filter(retired=state == "retired")
        unfit = down(devices)
        if state == "fit":
            return devices.filter(retired=False).exclude(pk__in=unfit)
        if state == "queue":
            wanted = [pk for pk, status in unfit.items() if status.needs_depot]
        else:
            wanted = [pk for pk, status in unfit.items() if state in ("down", status.activity.slug)]
        return devices.filter(pk__in=wanted)


class AircraftFilter(forms.Form):
    """Narrows the fleet by words, type, holder, state and status."""

    q = WordsField(label=_("Tail number"), required=False)
    aircraft_type = NameField(AircraftType, label=_("Aircraft type"), required=False)
    unit = NameField(Unit, label=_("Unit"), required=False)
    state = forms.ChoiceField(
        label=_("State"),
        required=False,
        choices=[("", _("in the record")), ("retired", _("out of the record")), ("all", _("all"))],
    )
    status = forms.ChoiceField(
        label=pgettext_lazy("status", "Status"), required=False, choices=[("", _("all")), *Status.choices]
    )

    def aircraft(self, user: User) -> QuerySet[Aircraft]:
        """The user's aircraft that pass the filter."""
        asked = self.cleaned_data
        aircraft = _narrowed(Aircraft.objects.for_user(user), type=asked["aircraft_type"], unit=asked["unit"])
        if asked["state"] != "all":
            aircraft = aircraft.filter(retired=asked["state"] == "retired")
        aircraft = matching.aircraft_matching(aircraft, asked["q"])
        if not asked["status"]:
            return aircraft
        return aircraft.filter(pk__in=[one.aircraft.pk for one in statuses(aircraft) if one.status == asked["status"]])


class EventFilter(forms.Form):
    """Narrows the journal by words, kind, period and subject."""

    q = WordsField(label=_("Text or document"), required=False)
    kind = forms.ChoiceField(
        label=_("Event"),
        required=False,
        choices=[
            ("", _("all")),
            ("ground", _("all but flights")),
            ("flying", _("flights and totals")),
            *kind_choices(),
        ],
    )
    device_type = NameField(DeviceType, label=_("Device type"), required=False)
    since = day_field(pgettext_lazy("time", "From"))
    until = day_field(pgettext_lazy("time", "To"), is_end=True)
    standing = forms.ChoiceField(
        label=_("Entries"), required=False, choices=[("", _("those in force")), ("withdrawn", _("corrected or voided"))]
    )
    device = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput)
    aircraft = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput)
    submission = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput)

    def events(self, user: User) -> EventQuerySet:
        """The user's events that pass the filter."""
        asked = self.cleaned_data
        events = Event.objects.for_user(user)
        events = events.filter(amendment__isnull=False) if asked["standing"] else events.in_force()
        events = _narrowed(
            events, device__type=asked["device_type"], aircraft=asked["aircraft"], start__lt=asked["until"]
        )
        if asked["submission"]:
            stored = Submission.objects.filter(pk=asked["submission"]).first()
            events = events & stored.events if stored else events.none()
        if device := asked["device"]:
            shared = events_reaching(device, timeline(device).placements).values("pk")
            own = Event.objects.filter(Q(device=device) | Q(parent=device)).values("pk")
            events = events.filter(pk__in=own.union(shared))
        if since := asked["since"]:
            # One item's events are few enough to take in those that began earlier and still went on.
            lasting = Q(end__gt=since) if asked["device"] or asked["aircraft"] else Q()
            events = events.filter(Q(start__gte=since) | lasting)
        if (kind := asked["kind"]) in ("flight", "flying"):
            events = events.filter(kind__in=[Kind.FLIGHT, Kind.USAGE] if kind == "flying" else [kind])
        elif kind:
            kinds = sorted(SHAPES.keys() - {Kind.FLIGHT, Kind.USAGE}) if kind == "ground" else [kind]
            events = events.filter(pk__in=indexes.of_kinds(kinds).values("pk"))
        return matching.events_matching(events, asked["q"]) if asked["q"] else events
