from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.catalogue.models import DeviceType
from records.catalogue.names import folded, tidy
from records.journal.kinds import Kind
from records.journal.models import Event
from records.planning.access import PlanQuerySet
from records.planning.bulletins.serials import natural, within
from records.planning.fields import template_field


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
    def asks_for_work(self) -> bool:
        """False once withdrawn, and for information with no deadline."""
        return not self.withdrawn and (self.kind != BulletinKind.INFORMATION or self.deadline is not None)

    def applies_to(self, type_id: int, serial: str) -> bool:
        """Whether any of its ranges takes in this device."""
        return any(
            one.device_type_id == type_id and within(serial, one.serial_from, one.serial_to)
            for one in self.applicability.all()
        )


class Revision(models.Model):
    """One issue of a bulletin."""

    bulletin = models.ForeignKey(
        Bulletin, models.CASCADE, related_name="revisions", verbose_name=pgettext_lazy("planning", "bulletin")
    )
    code = models.CharField(pgettext_lazy("bulletin", "revision"), max_length=20)
    issued_on = models.DateField(pgettext_lazy("bulletin", "issued"))
    deadline = models.DateField(pgettext_lazy("bulletin", "deadline"), null=True, blank=True)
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

    def clean(self) -> None:
        self.code = tidy(self.code)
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
    """A range of serial numbers of one type that a bulletin applies to."""

    bulletin = models.ForeignKey(
        Bulletin, models.CASCADE, related_name="applicability", verbose_name=pgettext_lazy("planning", "bulletin")
    )
    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="+", verbose_name=_("device type"))
    serial_from = models.CharField(_("from serial number"), max_length=64, blank=True)
    serial_to = models.CharField(
        _("to serial number"),
        max_length=64,
        blank=True,
        help_text=_("Both ends count, and an empty one is open. Digits compare as numbers: A9 comes before A10."),
    )
    history = HistoricalRecords()

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        verbose_name = _("range of devices")
        verbose_name_plural = _("ranges of devices")

    def __str__(self) -> str:
        if self.serial_from == self.serial_to:
            return f"{self.device_type} {self.serial_from}".strip()
        return f"{self.device_type} {self.serial_from or '…'} – {self.serial_to or '…'}"

    def clean(self) -> None:
        if self.serial_to and natural(self.serial_to) < natural(self.serial_from):
            raise ValidationError({"serial_to": _("The range ends before it begins.")})


def _codes_recorded(number: str) -> set[str]:
    done = Event.objects.in_force().filter(kind=Kind.BULLETIN, device__isnull=False).values_list("reference", "code")
    return {folded(code) for reference, code in done.distinct() if folded(reference) == folded(number)}
