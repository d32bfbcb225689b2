from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.catalogue.models import Device
from records.journal.models import Event


class Doubt(models.TextChoices):
    """The kinds of finding."""

    OVERLAPPING_FAILURES = "overlapping_failures", _("Two failures overlap")
    OVERLAPPING_WORK = "overlapping_work", _("Two pieces of work overlap")
    FLOWN_FAILED = "flown_failed", _("Flown while failed")
    REPAIR_WITHOUT_FAILURE = "repair_without_failure", _("Repaired with no failure")
    REMOVAL_WITHOUT_FAILURE = "removal_without_failure", _("Removed as failed with no failure")
    REPAIR_WHILE_INSTALLED = "repair_while_installed", _("Repaired while installed")
    HOURS_DO_NOT_FIT = "hours_do_not_fit", _("Hours do not fit")


def doubt_choices() -> list[tuple[str, Any]]:
    """Choices as a callable, so that a new doubt needs no migration."""
    return [(doubt.value, doubt.label) for doubt in Doubt]


class Inspection(models.Model):
    """How far a device's findings are up to date. Derived."""

    backed_up = False

    device = models.OneToOneField(Device, models.CASCADE, primary_key=True, related_name="inspection")
    revision = models.BigIntegerField()
    # Seconds since 1970. Until then, the clock alone changes no finding.
    steady_until = models.BigIntegerField()

    class Meta:
        app_label = "recording"

    def __str__(self) -> str:
        return str(self.device)


class FindingQuerySet(models.QuerySet["Finding"]):
    def for_user(self, user: User) -> Self:
        """Those on the devices that the user may see."""
        return self.filter(device__in=Device.objects.for_user(user))

    def checked(self, wanted: bool = True) -> Self:
        """Those that have a verdict, or with False those that have none."""
        verdict = Exists(Verdict.objects.filter(key=OuterRef("key")))
        return self.filter(verdict if wanted else ~verdict)


class Finding(models.Model):
    """Something in a device's records that is allowed but doubtful. Derived."""

    backed_up = False

    # Made of the other fields, so it is the same after a rebuild and different once the facts change.
    key = models.CharField(max_length=150, unique=True)
    device = models.ForeignKey(Device, models.CASCADE, related_name="findings")
    doubt = models.CharField(max_length=30, choices=doubt_choices)
    start = models.DateTimeField(db_index=True)
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    other = models.ForeignKey(Event, models.CASCADE, null=True, related_name="+")
    # Flights flown while failed, or hours that do not fit.
    amount = models.FloatField(null=True)

    objects = FindingQuerySet.as_manager()

    class Meta:
        app_label = "recording"

    def __str__(self) -> str:
        return f"{self.get_doubt_display()}: {self.device}"

    def get_absolute_url(self) -> str:
        return reverse("finding", args=[self.pk])


class Verdict(models.Model):
    """The depot's word that the records of a finding are right as they stand."""

    key = models.CharField(max_length=150, unique=True, editable=False)
    device = models.ForeignKey(Device, models.PROTECT, related_name="+", verbose_name=_("device"))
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
