"""The stored due points: when each task next falls due on each device and aircraft."""

from datetime import date, timedelta
from typing import Any, Self

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Item
from records.journal.counts import FLIGHTS, HOURS
from records.journal.times import OPEN
from records.planning.intervals.models import Interval

NEVER = date.max
NO_PROJECTION = _("There is no recent use to project a date from.")


class DueState(models.TextChoices):
    OVERDUE = "overdue", pgettext_lazy("due state", "overdue")
    DUE = "due", pgettext_lazy("due state", "due now")
    SOON = "soon", pgettext_lazy("due state", "due soon")
    LATER = "later", pgettext_lazy("due state", "not due yet")


PRESSING = (DueState.OVERDUE, DueState.DUE, DueState.SOON)


class Measure(models.TextChoices):
    CALENDAR = "calendar", pgettext_lazy("measure", "calendar")
    HOURS = "hours", pgettext_lazy("measure", "hours")
    FLIGHTS = "flights", pgettext_lazy("measure", "flights")
    COUNTS = "counts", pgettext_lazy("measure", "a counter")


class Caveat(models.TextChoices):
    """What the records leave in doubt about a due point."""

    NO_MANUFACTURE = "no_manufacture_date", _("It counts from the receipt, as no date of manufacture is on record.")
    OPENING_UNKNOWN = "opening_unknown", _("It came used, and its receipt does not state all that it had run.")
    READING_UNKNOWN = "reading_unknown", _("The last work lacks a reading, so that limit counts from before it.")
    READING_DIFFERS = "reading_differs", _("The last work’s reading differs from the journal’s. The lower one counts.")
    WORK_NOT_ACCEPTED = "work_not_accepted", _("Later work does not count: it needs a signed card, or the depot.")
    ISSUE_READING_UNKNOWN = (
        "issue_reading_unknown",
        _("It came used after the bulletin was issued, so the limit counts from its last known reading before that."),
    )


class Subject(models.TextChoices):
    """Whose due points are asked for."""

    DEVICE = "device", pgettext_lazy("due list", "devices")
    AIRCRAFT = "aircraft", pgettext_lazy("due list", "aircraft")
    ALL = "all", pgettext_lazy("due list", "aircraft and devices")


class Mark(models.Model):
    """What an item's due points were computed from, so that it shows when they are stale."""

    backed_up = False

    revision = models.BigIntegerField(default=-1)
    # A digest of the type's programme and the time zone.
    basis = models.CharField(max_length=32)
    # Seconds since 1970. Recent use, and so each projection, changes with the day.
    counted_until = models.BigIntegerField(default=OPEN)
    valid_until = models.BigIntegerField(default=0)

    class Meta:
        abstract = True


class DueMark(Mark):
    """The mark of a device."""

    device = models.OneToOneField(Device, models.CASCADE, primary_key=True, related_name="due_mark")

    def __str__(self) -> str:
        return str(self.device)


class AircraftDueMark(Mark):
    """The mark of an aircraft."""

    aircraft = models.OneToOneField(Aircraft, models.CASCADE, primary_key=True, related_name="due_mark")

    def __str__(self) -> str:
        return str(self.aircraft)


class Point(models.Model):
    """Where a task or a bulletin next falls due on one item."""

    backed_up = False

    last_event = models.BigIntegerField(null=True)
    last_done = models.DateField(null=True)
    due_date = models.DateField(null=True)
    # Since new.
    due_hours = models.FloatField(null=True)
    due_flights = models.IntegerField(null=True)
    hours_left = models.FloatField(null=True)
    flights_left = models.IntegerField(null=True)
    # By counter name.
    due_counts = models.JSONField(default=dict)
    counts_left = models.JSONField(default=dict)
    # The ids of the extensions that the figures include, and the values of `Caveat` that apply.
    extensions = models.JSONField(default=list)
    caveats = models.JSONField(default=list)
    # The earliest of the due date and the days on which hours and flights ran out or are projected to.
    expected_on = models.DateField(null=True)
    decided_by = models.CharField(max_length=10, choices=Measure, blank=True)
    # The first day of each state, or NEVER. They rest on what was flown; only `soon_from` uses the projection.
    soon_from = models.DateField(db_index=True)
    due_from = models.DateField()
    overdue_from = models.DateField()

    class Meta:
        abstract = True

    @property
    def amounts_left(self) -> dict[str, float]:
        """What is left in hours, in flights and by each counter, for those that limit it."""
        amounts = {HOURS: self.hours_left, FLIGHTS: self.flights_left, **self.counts_left}
        return {measure: left for measure, left in amounts.items() if left is not None}

    @property
    def state(self) -> DueState:
        """Its state today."""
        return self.state_on(timezone.localdate())

    @property
    def is_projected(self) -> bool:
        """Whether `expected_on` rests on recent use."""
        return self.decided_by not in ("", Measure.CALENDAR) and self.expected_on != self.due_from

    def state_on(self, day: date) -> DueState:
        """Its state on a day, with nothing more flown."""
        starts = (self.overdue_from, DueState.OVERDUE), (self.due_from, DueState.DUE), (self.soon_from, DueState.SOON)
        return next((state for start, state in starts if start <= day), DueState.LATER)

    def is_passed(self, day: date) -> bool:
        """Whether any of its limits has been passed by that day, tolerance aside."""
        by_use = any(left < 0 for left in self.amounts_left.values())
        return by_use or (self.due_date is not None and self.due_date < day)


class DuePointQuerySet(models.QuerySet["DuePoint"]):
    def for_user(self, user: User, subject: str = Subject.DEVICE) -> Self:
        """The points of the user's devices, aircraft or both that are in the record."""
        devices = Q(device__unit__isnull=False) if user.sees_everything else Q(device__in=Device.objects.for_user(user))
        devices &= Q(device__retired=False)
        # An aircraft received again as another type keeps its old points until it is next refreshed.
        aircraft = Q(aircraft__in=Aircraft.objects.for_user(user).filter(retired=False))
        aircraft &= Q(aircraft__type=F("interval__aircraft_type"))
        seen = {Subject.DEVICE.value: devices, Subject.AIRCRAFT.value: aircraft}.get(subject, devices | aircraft)
        return self.filter(seen, interval__active=True)

    def in_state(self, *states: str) -> Self:
        today = timezone.localdate()
        tests: dict[str, Q] = {
            DueState.OVERDUE: Q(overdue_from__lte=today),
            DueState.DUE: Q(due_from__lte=today, overdue_from__gt=today),
            DueState.SOON: Q(soon_from__lte=today, due_from__gt=today),
            DueState.LATER: Q(soon_from__gt=today),
        }
        return self.filter(Q(*(tests[state] for state in states), _connector=Q.OR))

    def narrowed(self, asked: dict[str, Any]) -> Self:
        """By the filters of the due list."""
        points = self
        if state := asked.get("state"):
            points = points.in_state(*(PRESSING if state == "pressing" else [state]))
        if asked.get("in_doubt"):
            points = points.exclude(caveats=[])
        if asked.get("within") is not None:
            points = points.filter(expected_on__lte=timezone.localdate() + timedelta(int(asked["within"])))
        paths = {
            "kind": ["interval__kind"],
            "device_type": ["device__type"],
            "aircraft_type": ["aircraft__type", "device__aircraft__type"],
            "unit": ["device__unit", "aircraft__unit"],
            "aircraft": ["device__aircraft__tail", "aircraft__tail"],
        }
        for name, ways in paths.items():
            if asked.get(name):
                points = points.filter(Q(*((path, asked[name]) for path in ways), _connector=Q.OR))
        return points

    def with_names(self) -> Self:
        """Load what a row of the due list names."""
        return self.select_related(
            "interval", "device__type", "device__unit", "device__aircraft", "aircraft__type", "aircraft__unit"
        )


class DuePoint(Point):
    """When one task next falls due on one device or aircraft. Derived: `zsl rebuild` makes it anew."""

    # It has one of these two.
    device = models.ForeignKey(Device, models.CASCADE, null=True, related_name="due_points", db_index=False)
    aircraft = models.ForeignKey(Aircraft, models.CASCADE, null=True, related_name="due_points", db_index=False)
    interval = models.ForeignKey(Interval, models.CASCADE, related_name="points")

    objects = DuePointQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["device", "interval"], name="due_point"),
            models.UniqueConstraint(fields=["aircraft", "interval"], name="aircraft_due_point"),
        ]

    def __str__(self) -> str:
        return f"{self.item}: {self.interval.name}"

    @property
    def item(self) -> Item:
        """The device or aircraft that the task is due on."""
        item = self.device or self.aircraft
        assert item
        return item
