"""Bulletins, their revisions, and the ranges of devices and aircraft that they apply to."""

import math
from collections.abc import Collection
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.catalogue.models import AircraftType, Device, DeviceType, Item, ItemModel
from records.catalogue.names import folded, tidy
from records.journal import indexes
from records.journal.counts import FLIGHTS, HOURS
from records.journal.kinds import Kind
from records.journal.models import Event
from records.planning.access import PlanQuerySet
from records.planning.bulletins.items import former_numbers
from records.planning.bulletins.serials import natural, within
from records.planning.fields import template_field
from records.planning.intervals.models import Interval, checked_counts, limit_options


class BulletinKind(models.TextChoices):
    OPERATIONAL = "operational", pgettext_lazy("bulletin kind", "operational")
    DESIGN = "design", pgettext_lazy("bulletin kind", "design")
    INFORMATION = "information", pgettext_lazy("bulletin kind", "information")


class Bulletin(models.Model):
    """An ordered change. It is done by a `bulletin` event with its number as `reference` and a revision as `code`."""

    number = models.CharField(_("number"), max_length=100, unique=True)
    title = models.CharField(pgettext_lazy("planning", "title"), max_length=200)
    kind = models.CharField(_("kind"), max_length=20, choices=BulletinKind)
    description = models.TextField(_("description"), max_length=4000, blank=True)
    template = template_field()
    withdrawn = models.BooleanField(
        pgettext_lazy("bulletin", "withdrawn"),
        default=False,
        help_text=_("A withdrawn bulletin asks for no more work."),
    )
    repeat_months = models.PositiveIntegerField(_("repeat after months"), **limit_options(1200))
    repeat_days = models.PositiveIntegerField(_("repeat after days"), **limit_options(36_500))
    repeat_hours = models.FloatField(_("repeat after flight hours"), **limit_options(1_000_000, 0.1))
    repeat_flights = models.PositiveIntegerField(_("repeat after flights"), **limit_options(1_000_000))
    repeat_counts = models.JSONField(_("repeat by counter"), default=dict, blank=True)
    terminated_by = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="terminates",
        verbose_name=_("terminating action"),
        help_text=_("Once that bulletin is done on an item, this one asks no more of it."),
    )
    history = HistoricalRecords()

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        verbose_name = pgettext_lazy("planning", "bulletin")
        verbose_name_plural = pgettext_lazy("planning", "bulletins")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("bulletin", args=[self.pk])

    def clean(self) -> None:
        self.number = tidy(self.number)
        self.repeat_counts = checked_counts(self.repeat_counts or {}, "repeat_counts")
        if not math.isfinite(self.repeat_hours or 0):
            raise ValidationError({"repeat_hours": _("Enter a number.")})
        if self.repeat_months and self.repeat_days:
            raise ValidationError({"repeat_days": _("Give months or days, not both.")})
        if self.pk and self.terminated_by_id == self.pk:
            raise ValidationError({"terminated_by": _("A bulletin cannot end itself.")})
        numbers = dict(Bulletin.objects.values_list("id", "number"))
        before = numbers.pop(self.pk, self.number)
        if folded(self.number) in map(folded, numbers.values()):
            raise ValidationError({"number": _("Another bulletin has this number.")})
        if folded(before) != folded(self.number) and (
            _codes_recorded(before) or self.revisions.filter(cards__isnull=False).exists()
        ):
            raise ValidationError({"number": _("Records already refer to this, so it cannot change.")})

    @property
    def current(self) -> "Revision | None":
        """The latest revision."""
        return next(reversed(list(self.revisions.all())), None)

    @property
    def accepted(self) -> list["Revision"]:
        """The revisions whose work still counts: the last that called for it anew, and all later ones."""
        revisions = list(self.revisions.all())
        return revisions[max((index for index, one in enumerate(revisions) if one.repeats_work), default=0) :]

    @property
    def deadline(self) -> date | None:
        """The deadline of the latest accepted revision that sets one."""
        return next((revision.deadline for revision in reversed(self.accepted) if revision.deadline), None)

    @property
    def limiting(self) -> "Revision | None":
        """The latest accepted revision that limits hours, flights or counts."""
        return next((revision for revision in reversed(self.accepted) if revision.lengths), None)

    @property
    def repeat(self) -> Interval | None:
        """How it repeats, as an interval that is not stored and that no extension names. None if it is done once."""
        names = "months", "days", "hours", "flights", "counts"
        limits = {name: getattr(self, f"repeat_{name}") for name in names}
        return Interval(**limits) if any(limits.values()) else None

    @property
    def has_limit(self) -> bool:
        """Whether it ever falls due."""
        return bool(self.deadline or self.limiting or self.repeat)

    @property
    def asks_for_work(self) -> bool:
        """False once withdrawn, and for information with no limit."""
        return not self.withdrawn and (self.kind != BulletinKind.INFORMATION or self.has_limit)

    def type_ids(self, model: ItemModel) -> set[int]:
        """The device types, or the aircraft types, of its ranges."""
        return {type_id for one in self.applicability.all() if (type_id := one.type_id(model))}

    def takes_in(self, model: ItemModel, type_id: int, numbers: Collection[str]) -> bool:
        """Whether any of its ranges has any of these numbers of a type."""
        for one in self.applicability.all():
            if one.type_id(model) == type_id and any(within(n, one.serial_from, one.serial_to) for n in numbers):
                return True
        return False

    def applies_to(self, item: Item) -> bool:
        """Whether its ranges take in any number that the item has had, so that no renumbering sheds a bulletin."""
        numbers = [item.number, *former_numbers(type(item)).get(item.pk, ())]
        return item.type_id is not None and self.takes_in(type(item), item.type_id, numbers)


class Revision(models.Model):
    """One issue of a bulletin."""

    bulletin = models.ForeignKey(
        Bulletin, models.CASCADE, related_name="revisions", verbose_name=pgettext_lazy("planning", "bulletin")
    )
    code = models.CharField(pgettext_lazy("bulletin", "revision"), max_length=20)
    issued_on = models.DateField(pgettext_lazy("bulletin", "issued"))
    deadline = models.DateField(pgettext_lazy("bulletin", "deadline"), null=True, blank=True)
    hours = models.FloatField(_("within flight hours"), **limit_options(1_000_000, 0.1))
    flights = models.PositiveIntegerField(_("within flights"), **limit_options(1_000_000))
    counts = models.JSONField(_("limits by counter"), default=dict, blank=True)
    since_new = models.BooleanField(
        _("counted since new"), default=False, help_text=_("Otherwise these limits count from the date of issue.")
    )
    repeats_work = models.BooleanField(
        _("work must be done again"), default=False, help_text=_("Work done to earlier revisions no longer counts.")
    )
    summary = models.CharField(pgettext_lazy("bulletin", "what changed"), max_length=500, blank=True)
    history = HistoricalRecords()

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["issued_on", "id"]
        constraints = [models.UniqueConstraint(fields=["bulletin", "code"], name="bulletin_revision")]
        verbose_name = _("bulletin revision")
        verbose_name_plural = _("bulletin revisions")

    def __str__(self) -> str:
        return f"{self.bulletin} ({self.code})"

    @property
    def lengths(self) -> dict[str, float]:
        """Its limits in hours, in flights and by each counter, for those that it has."""
        given = {HOURS: self.hours, FLIGHTS: self.flights, **self.counts}
        return {measure: length for measure, length in given.items() if length}

    def clean(self) -> None:
        self.code = tidy(self.code)
        self.counts = checked_counts(self.counts or {})
        if not math.isfinite(self.hours or 0):
            raise ValidationError({"hours": _("Enter a number.")})
        if self.since_new and not self.lengths:
            raise ValidationError({"since_new": _("Give the hours, flights or counts that are to count since new.")})
        if self.issued_on and self.issued_on > timezone.localdate():
            raise ValidationError({"issued_on": _("The date of issue is in the future.")})
        if self.issued_on and self.deadline and self.deadline < self.issued_on:
            raise ValidationError({"deadline": _("The deadline is before the date of issue.")})
        codes = dict(Revision.objects.filter(bulletin=self.bulletin_id).values_list("id", "code"))
        before = folded(codes.pop(self.pk, self.code))
        if folded(self.code) in map(folded, codes.values()):
            raise ValidationError({"code": _("The bulletin already has this revision.")})
        if before != folded(self.code) and (before in _codes_recorded(self.bulletin.number) or self.cards.exists()):
            raise ValidationError({"code": _("Records already refer to this, so it cannot change.")})


class Applicability(models.Model):
    """A range of serial or tail numbers of one type that a bulletin applies to."""

    bulletin = models.ForeignKey(
        Bulletin, models.CASCADE, related_name="applicability", verbose_name=pgettext_lazy("planning", "bulletin")
    )
    # It has one of these two.
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("device type")
    )
    aircraft_type = models.ForeignKey(
        AircraftType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("aircraft type")
    )
    serial_from = models.CharField(_("from serial or tail number"), max_length=64, blank=True)
    serial_to = models.CharField(
        _("to serial or tail number"),
        max_length=64,
        blank=True,
        help_text=_("Both ends count, and an empty one is open. Digits compare as numbers: A9 comes before A10."),
    )
    history = HistoricalRecords()

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        verbose_name = _("range of devices or aircraft")
        verbose_name_plural = _("ranges of devices or aircraft")

    def __str__(self) -> str:
        item_type = self.device_type or self.aircraft_type
        if self.serial_from == self.serial_to:
            return f"{item_type} {self.serial_from}".strip()
        return f"{item_type} {self.serial_from or '…'} – {self.serial_to or '…'}"

    def type_id(self, model: ItemModel) -> int | None:
        """The id of its type, if it is a range of such items."""
        return self.device_type_id if model is Device else self.aircraft_type_id

    def clean(self) -> None:
        if bool(self.device_type_id) == bool(self.aircraft_type_id):
            raise ValidationError({"device_type": _("Give either a device type or an aircraft type.")})
        if self.serial_to and natural(self.serial_to) < natural(self.serial_from):
            raise ValidationError({"serial_to": _("The range ends before it begins.")})


def ranges_of(item_type: DeviceType | AircraftType | None) -> models.Q:
    """A filter for the bulletins with a range of a type. Follow it with `distinct`."""
    column = "device_type" if isinstance(item_type, DeviceType) else "aircraft_type"
    return models.Q((f"applicability__{column}__in", [item_type] if item_type else []))


def with_details(bulletins: models.QuerySet[Bulletin]) -> models.QuerySet[Bulletin]:
    """Load the revisions and ranges along with the bulletins, and those of their terminating actions."""
    ranges = Applicability.objects.select_related("device_type", "aircraft_type")
    return bulletins.select_related("terminated_by").prefetch_related(
        "revisions",
        models.Prefetch("applicability", ranges),
        "terminated_by__revisions",
        "terminated_by__applicability",
    )


def with_limits() -> list[Bulletin]:
    """The bulletins that can fall due, with their details."""
    return [bulletin for bulletin in with_details(Bulletin.objects.filter(withdrawn=False)) if bulletin.has_limit]


def _codes_recorded(number: str) -> set[str]:
    events = Event.objects.in_force().filter(pk__in=indexes.of_kinds([Kind.BULLETIN]).values("pk"))
    done = events.values_list("reference", "code").distinct()
    return {folded(code) for reference, code in done if folded(reference) == folded(number)}
