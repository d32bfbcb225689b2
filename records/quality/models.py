from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Item, Unit
from records.journal.models import Event
from records.journal.times import OPEN


class Doubt(models.TextChoices):
    """The kinds of finding."""

    OVERLAPPING_FAILURES = "overlapping_failures", _("Two failures overlap")
    OVERLAPPING_WORK = "overlapping_work", _("Two pieces of work overlap")
    FLOWN_FAILED = "flown_failed", _("Flown while failed")
    REPAIR_WITHOUT_FAILURE = "repair_without_failure", _("Repaired with no failure")
    REMOVAL_WITHOUT_FAILURE = "removal_without_failure", _("Removed as failed with no failure")
    REPAIR_WHILE_INSTALLED = "repair_while_installed", _("Repaired while installed")
    HOURS_DO_NOT_FIT = "hours_do_not_fit", _("Hours do not fit")
    HOURS_MISSING = "hours_missing", _("Failed in a year with no hours")
    FLIGHT_TOO_LONG = "flight_too_long", _("A flight is too long")
    FLIGHT_HOURS_DIFFER = "flight_hours_differ", _("A flight’s hours and times differ")
    TOTAL_OR_FLIGHT = "total_or_flight", _("A day’s total may be a flight")
    PARTLY_ABOARD = "partly_aboard", _("Moved on the day of an untimed flight")
    READING_DIFFERS = "reading_differs", _("A reading differs from the journal")
    RECEIPT_LOWER = "receipt_lower", _("Received again with a lower total")
    SIMILAR_NAME = "similar_name", _("Another item has a similar name")
    EXTENSION_UNUSED = "extension_unused", _("An extension moves no limit")
    FLOWN_GROUNDED = "flown_grounded", _("Flown while grounded")
    FITTED_UNFIT = "fitted_unfit", _("Installed while unfit")


def doubt_choices() -> list[tuple[str, Any]]:
    """Choices as a callable, so that a new doubt needs no migration."""
    return [(doubt.value, doubt.label) for doubt in Doubt]


class Mark(models.Model):
    """How far an item's findings are up to date. Derived."""

    backed_up = False

    revision = models.BigIntegerField()
    # Seconds since 1970. Between the two, the clock alone changes no finding.
    counted_until = models.BigIntegerField(default=OPEN)
    steady_until = models.BigIntegerField()
    # A digest of the checks, and of the programme and catalogue that they went by.
    basis = models.CharField(max_length=32, default="")

    class Meta:
        abstract = True


class Inspection(Mark):
    """The mark of a device."""

    device = models.OneToOneField(Device, models.CASCADE, primary_key=True, related_name="inspection")

    class Meta:
        app_label = "recording"

    def __str__(self) -> str:
        return str(self.device)


class AircraftInspection(Mark):
    """The mark of an aircraft."""

    aircraft = models.OneToOneField(Aircraft, models.CASCADE, primary_key=True, related_name="inspection")

    class Meta:
        app_label = "recording"

    def __str__(self) -> str:
        return str(self.aircraft)


class FindingQuerySet(models.QuerySet["Finding"]):
    def for_user(self, user: User) -> Self:
        """The findings on the devices and aircraft that the user may see."""
        return self.filter(
            Q(device__in=Device.objects.for_user(user)) | Q(aircraft__in=Aircraft.objects.for_user(user))
        )

    def held_by(self, unit: Unit) -> Self:
        """Those on what a unit holds now."""
        return self.filter(Q(device__unit=unit) | Q(aircraft__unit=unit))

    def checked(self, wanted: bool = True) -> Self:
        """Those that have a verdict, or with False those that have none."""
        verdict = Exists(Verdict.objects.filter(key=OuterRef("key")))
        return self.filter(verdict if wanted else ~verdict)


class Finding(models.Model):
    """Something in the records of a device or an aircraft that is allowed but doubtful. Derived."""

    backed_up = False

    # Made of the other fields, so it is the same after a rebuild and different once the facts change.
    key = models.CharField(max_length=150, unique=True)
    # It has one of these two.
    device = models.ForeignKey(Device, models.CASCADE, null=True, related_name="findings")
    aircraft = models.ForeignKey(Aircraft, models.CASCADE, null=True, related_name="findings")
    doubt = models.CharField(max_length=30, choices=doubt_choices)
    start = models.DateTimeField(db_index=True)
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    other = models.ForeignKey(Event, models.CASCADE, null=True, related_name="+")
    # A number of flights or of hours, or a paper's reading, as the doubt has it.
    amount = models.FloatField(null=True)
    # Whatever else its sentence needs.
    details = models.JSONField(default=dict)

    objects = FindingQuerySet.as_manager()

    class Meta:
        app_label = "recording"

    def __str__(self) -> str:
        return f"{self.get_doubt_display()}: {self.item}"

    def get_absolute_url(self) -> str:
        return reverse("finding", args=[self.pk])

    @property
    def item(self) -> Item:
        """The device or aircraft that it is about."""
        item = self.device or self.aircraft
        assert item
        return item


class Verdict(models.Model):
    """The depot's word that the records of a finding are right as they stand."""

    key = models.CharField(max_length=150, unique=True, editable=False)
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="+", verbose_name=_("device"))
    aircraft = models.ForeignKey(Aircraft, models.PROTECT, null=True, related_name="+", verbose_name=_("aircraft"))
    doubt = models.CharField(pgettext_lazy("quality", "finding"), max_length=30, choices=doubt_choices)
    note = models.CharField(_("note"), max_length=500)
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("author"))
    given_at = models.DateTimeField(_("recorded"), default=timezone.now)
    history = HistoricalRecords(excluded_fields=["key"])

    class Meta:
        app_label = "recording"
        verbose_name = _("checked finding")
        verbose_name_plural = _("checked findings")

    def __str__(self) -> str:
        return self.note
