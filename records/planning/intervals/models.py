"""Intervals and life limits: the maintenance programme of each type."""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.catalogue.models import Aircraft, AircraftType, Counter, Device, DeviceType, ItemModel
from records.catalogue.names import folded, tidy
from records.journal.counts import FLIGHTS, HOURS, MAX_COUNT, MAX_COUNTERS
from records.planning.access import PlanQuerySet
from records.planning.fields import template_field
from records.planning.intervals.rule import ToleranceRule


class IntervalKind(models.TextChoices):
    SERVICE = "service", pgettext_lazy("interval kind", "service")
    MAINTENANCE = "maintenance", pgettext_lazy("interval kind", "maintenance")
    LIFE = "life", pgettext_lazy("interval kind", "life limit")
    OVERHAUL = "overhaul", pgettext_lazy("interval kind", "time between overhauls")


def limit_options(most: int, least: float = 1) -> dict[str, Any]:
    """The options of a field for a limit that may be left out."""
    return {"null": True, "blank": True, "validators": [MinValueValidator(least), MaxValueValidator(most)]}


class Interval(models.Model):
    """A task that recurs, or a life limit. Of the measures given, the first to run out makes it due."""

    # It has one of these two.
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("device type")
    )
    aircraft_type = models.ForeignKey(
        AircraftType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("aircraft type")
    )
    name = models.CharField(_("name"), max_length=200)
    code = models.CharField(
        _("code"), max_length=50, help_text=_("A service or maintenance event with this code counts as the task done.")
    )
    kind = models.CharField(_("kind"), max_length=20, choices=IntervalKind, default=IntervalKind.SERVICE)
    is_main = models.BooleanField(
        _("main service"), default=False, help_text=_("A service recorded with no code counts as this one.")
    )
    months = models.PositiveIntegerField(pgettext_lazy("interval", "months"), **limit_options(1200))
    days = models.PositiveIntegerField(pgettext_lazy("interval", "days"), **limit_options(36_500))
    hours = models.FloatField(_("flight hours"), **limit_options(1_000_000, 0.1))
    flights = models.PositiveIntegerField(_("flights"), **limit_options(1_000_000))
    counts = models.JSONField(_("limits by counter"), default=dict, blank=True)
    end_of_month = models.BooleanField(
        _("to the end of the month"), default=False, help_text=_("Months run to the last day of the month.")
    )
    tolerance_days = models.PositiveSmallIntegerField(_("tolerance in days"), default=0)
    tolerance_hours = models.FloatField(_("tolerance in hours"), default=0, validators=[MinValueValidator(0)])
    tolerance_flights = models.PositiveSmallIntegerField(_("tolerance in flights"), default=0)
    tolerance_rule = models.CharField(
        _("tolerance rule"), max_length=10, choices=ToleranceRule, default=ToleranceRule.WINDOW, blank=True
    )
    includes = models.JSONField(
        _("includes"), default=list, blank=True, help_text=_("The codes of the smaller tasks that it clears too.")
    )
    advisory = models.BooleanField(_("advisory"), default=False, help_text=_("Being overdue only warns."))
    needs_signed_card = models.BooleanField(
        _("needs a signed work card"), default=False, help_text=_("Work recorded in any other way does not clear it.")
    )
    needs_depot = models.BooleanField(
        _("needs the depot"), default=False, help_text=_("Work by any other unit does not clear it.")
    )
    template = template_field()
    active = models.BooleanField(pgettext_lazy("planning", "in use"), default=True)
    history = HistoricalRecords()

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["device_type__name", "aircraft_type__name", "code"]
        constraints = [
            models.UniqueConstraint(fields=["device_type", "code"], name="interval_code"),
            models.UniqueConstraint(fields=["aircraft_type", "code"], name="aircraft_interval_code"),
        ]
        verbose_name = _("interval or life limit")
        verbose_name_plural = _("intervals and life limits")

    def __str__(self) -> str:
        return f"{self.item_type}: {self.name}"

    @property
    def item_type(self) -> DeviceType | AircraftType | None:
        """The type that it belongs to."""
        return self.device_type or self.aircraft_type

    @property
    def item_model(self) -> ItemModel:
        """Whether it is for devices or for aircraft."""
        return Device if self.device_type_id else Aircraft

    @property
    def lengths(self) -> dict[str, float]:
        """Its length in hours, in flights and by each counter, for those that it has."""
        given = {HOURS: self.hours, FLIGHTS: self.flights, **self.counts}
        return {measure: length for measure, length in given.items() if length}

    def tolerance(self, measure: str) -> float:
        """Its tolerance in hours or in flights. A counter has none."""
        return {HOURS: self.tolerance_hours, FLIGHTS: self.tolerance_flights}.get(measure, 0)

    def clean(self) -> None:
        self.code = tidy(self.code)
        self.tolerance_rule = self.tolerance_rule or ToleranceRule.WINDOW
        if bool(self.device_type_id) == bool(self.aircraft_type_id):
            raise ValidationError({"device_type": _("Give either a device type or an aircraft type.")})
        if not all(math.isfinite(number or 0) for number in (self.hours, self.tolerance_hours)):
            raise ValidationError({"hours": _("Enter a number.")})
        self.counts = checked_counts(self.counts or {})
        if not (self.months or self.days or self.hours or self.flights or self.counts):
            raise ValidationError(_("Give at least one of months, days, hours and flights."))
        alike = Interval.objects.filter(device_type=self.device_type_id, aircraft_type=self.aircraft_type_id)
        others = list(alike.exclude(pk=self.pk))
        faults = self._tolerance_faults() | self._kind_faults(others) | self._inclusion_faults(others)
        if self.months and self.days:
            faults["days"] = _("Give months or days, not both.")
        if self.end_of_month and not self.months:
            faults["end_of_month"] = _("Only months can run to the end of the month.")
        if any(folded(other.code) == folded(self.code) for other in others):
            faults["code"] = _("Another task of this type has this code.")
        if self.pk and not alike.filter(pk=self.pk).exists():
            faults["device_type"] = _("The type cannot change. Add another interval.")
        if faults:
            raise ValidationError(faults)

    def _kind_faults(self, others: list["Interval"]) -> dict[str, Any]:
        faults = {}
        if self.is_main and self.kind != IntervalKind.SERVICE:
            faults["is_main"] = _("Only a service can be the main service.")
        elif self.is_main and self.active and any(other.is_main and other.active for other in others):
            faults["is_main"] = _("This type already has a main service.")
        if self.kind == IntervalKind.LIFE:
            for name in "includes", "needs_signed_card", "needs_depot":
                if getattr(self, name):
                    faults[name] = _("No work is done for a life limit, so this does not apply.")
            if self.advisory:
                faults["advisory"] = _("A life limit cannot be advisory.")
        return faults

    def _inclusion_faults(self, others: list["Interval"]) -> dict[str, Any]:
        given = self.includes or []
        if not isinstance(given, list) or not all(isinstance(code, str) for code in given):
            return {"includes": _("Give a list of task codes.")}
        tasks = {folded(other.code): other.code for other in others if other.kind != IntervalKind.LIFE}
        for code in given:
            if folded(code) not in tasks:
                return {"includes": _("This type has no other task with the code “%(code)s”.") % {"code": code[:50]}}
        self.includes = list(dict.fromkeys(tasks[folded(code)] for code in given))
        known = {*tasks, folded(self.code)} if self.kind != IntervalKind.LIFE else set(tasks)
        for other in others:
            if not known.issuperset(map(folded, other.includes)):
                return {"code": _("“%(task)s” includes this task by its code.") % {"task": other.name}}
        return {}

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


def checked_counts(given: object, field: str = "counts") -> dict[str, float]:
    """Limits by counter, with the names spelt as in the catalogue."""
    if not isinstance(given, dict) or len(given) > MAX_COUNTERS:
        raise ValidationError({field: _("Give a limit for each counter, by its name.")})
    limits = {}
    for name, limit in given.items():
        counter = Counter.named(name)
        if counter is None or counter.name in limits:
            message = _("“%(name)s” is not a counter, or is given twice.") % {"name": name[:100]}
            raise ValidationError({field: message})
        if isinstance(limit, bool) or not isinstance(limit, int | float) or not 0 < limit <= MAX_COUNT:
            message = _("A limit is a number above 0 and at most %(limit)s.") % {"limit": MAX_COUNT}
            raise ValidationError({field: message})
        limits[counter.name] = limit
    return limits
