from datetime import date, timedelta
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.catalogue.models import Device, DeviceType
from records.catalogue.names import folded, tidy
from records.planning.access import PlanQuerySet
from records.planning.fields import template_field

NEVER = date.max
NO_PROJECTION = _("There is no recent use to project a date from.")


class IntervalKind(models.TextChoices):
    SERVICE = "service", pgettext_lazy("interval kind", "service")
    MAINTENANCE = "maintenance", pgettext_lazy("interval kind", "maintenance")
    LIFE = "life", pgettext_lazy("interval kind", "life limit")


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


def _limit(most: int) -> dict[str, Any]:
    return {"null": True, "blank": True, "validators": [MinValueValidator(1), MaxValueValidator(most)]}


class Interval(models.Model):
    """A task that recurs, or a life limit. Of the measures given, the first to run out makes it due."""

    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="+", verbose_name=_("device type"))
    name = models.CharField(_("name"), max_length=200)
    code = models.CharField(
        _("code"), max_length=50, help_text=_("A service or maintenance event with this code counts as the task done.")
    )
    kind = models.CharField(_("kind"), max_length=20, choices=IntervalKind, default=IntervalKind.SERVICE)
    is_main = models.BooleanField(
        _("main service"), default=False, help_text=_("A service recorded with no code counts as this one.")
    )
    months = models.PositiveIntegerField(pgettext_lazy("interval", "months"), **_limit(1200))
    days = models.PositiveIntegerField(pgettext_lazy("interval", "days"), **_limit(36_500))
    hours = models.PositiveIntegerField(_("flight hours"), **_limit(1_000_000))
    flights = models.PositiveIntegerField(_("flights"), **_limit(1_000_000))
    tolerance_days = models.PositiveSmallIntegerField(_("tolerance in days"), default=0)
    tolerance_hours = models.PositiveSmallIntegerField(_("tolerance in hours"), default=0)
    tolerance_flights = models.PositiveSmallIntegerField(_("tolerance in flights"), default=0)
    template = template_field()
    active = models.BooleanField(pgettext_lazy("planning", "in use"), default=True)
    history = HistoricalRecords()

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["device_type__name", "code"]
        constraints = [models.UniqueConstraint(fields=["device_type", "code"], name="interval_code")]
        verbose_name = _("interval or life limit")
        verbose_name_plural = _("intervals and life limits")

    def __str__(self) -> str:
        return f"{self.device_type}: {self.name}"

    def clean(self) -> None:
        self.code = tidy(self.code)
        if not (self.months or self.days or self.hours or self.flights):
            raise ValidationError(_("Give at least one of months, days, hours and flights."))
        faults = self._tolerance_faults()
        if self.months and self.days:
            faults["days"] = _("Give months or days, not both.")
        others = Interval.objects.filter(device_type=self.device_type_id).exclude(pk=self.pk)
        if any(folded(other.code) == folded(self.code) for other in others):
            faults["code"] = _("Another task of this device type has this code.")
        if self.is_main and self.kind != IntervalKind.SERVICE:
            faults["is_main"] = _("Only a service can be the main service.")
        elif self.is_main and self.active and others.filter(is_main=True, active=True).exists():
            faults["is_main"] = _("This device type already has a main service.")
        if self.pk and not Interval.objects.filter(pk=self.pk, device_type=self.device_type_id).exists():
            faults["device_type"] = _("The device type cannot change. Add another interval.")
        if faults:
            raise ValidationError(faults)

    def _tolerance_faults(self) -> dict[str, Any]:
        lengths = {
            "tolerance_days": self.days or 30 * (self.months or 0),
            "tolerance_hours": self.hours or 0,
            "tolerance_flights": self.flights or 0,
        }
        given = {name: tolerance for name in lengths if (tolerance := getattr(self, name))}
        if self.kind == IntervalKind.LIFE:
            return dict.fromkeys(given, _("A life limit has no tolerance."))
        # Or else one piece of work could fall in the windows of two due points.
        message = _("A tolerance must be less than half of its interval.")
        return {name: message for name, tolerance in given.items() if 2 * tolerance >= lengths[name]}


class DueMark(models.Model):
    """What a device's due points were computed from, so that it shows when they are stale."""

    backed_up = False

    device = models.OneToOneField(Device, models.CASCADE, primary_key=True, related_name="due_mark")
    revision = models.BigIntegerField(default=-1)
    # A digest of the type's intervals and the time zone.
    basis = models.CharField(max_length=32)
    # Seconds since 1970. Recent use, and so each projection, changes with the day.
    valid_until = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.device)


class DuePointQuerySet(models.QuerySet["DuePoint"]):
    def for_user(self, user: User) -> Self:
        seen = Q(device__unit__isnull=False) if user.sees_everything else Q(device__in=Device.objects.for_user(user))
        return self.filter(seen, device__retired=False, interval__active=True)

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
        if asked.get("within") is not None:
            points = points.filter(expected_on__lte=timezone.localdate() + timedelta(int(asked["within"])))
        paths = {
            "kind": "interval__kind",
            "device_type": "device__type",
            "unit": "device__unit",
            "aircraft": "device__aircraft__tail",
        }
        return points.filter(**{path: asked[name] for name, path in paths.items() if asked.get(name)})

    def with_names(self) -> Self:
        return self.select_related("interval", "device__type", "device__unit", "device__aircraft")


class DuePoint(models.Model):
    """When one task next falls due on one device. Derived: `zsl rebuild` makes it anew."""

    backed_up = False

    device = models.ForeignKey(Device, models.CASCADE, related_name="due_points", db_index=False)
    interval = models.ForeignKey(Interval, models.CASCADE, related_name="points")
    last_event = models.BigIntegerField(null=True)
    last_done = models.DateField(null=True)
    due_date = models.DateField(null=True)
    # Since new.
    due_hours = models.FloatField(null=True)
    due_flights = models.IntegerField(null=True)
    hours_left = models.FloatField(null=True)
    flights_left = models.IntegerField(null=True)
    # The earliest of the due date and the days on which hours and flights ran out or are projected to.
    expected_on = models.DateField(null=True)
    decided_by = models.CharField(max_length=10, choices=Measure, blank=True)
    # The first day of each state, or NEVER. They rest on what was flown; only `soon_from` uses the projection.
    soon_from = models.DateField(db_index=True)
    due_from = models.DateField()
    overdue_from = models.DateField()

    objects = DuePointQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["device", "interval"], name="due_point")]

    def __str__(self) -> str:
        return f"{self.device}: {self.interval.name}"

    @property
    def state(self) -> DueState:
        today = timezone.localdate()
        starts = (self.overdue_from, DueState.OVERDUE), (self.due_from, DueState.DUE), (self.soon_from, DueState.SOON)
        return next((state for start, state in starts if start <= today), DueState.LATER)

    @property
    def is_projected(self) -> bool:
        return self.decided_by in (Measure.HOURS, Measure.FLIGHTS) and self.expected_on != self.due_from
