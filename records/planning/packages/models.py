"""A work package and its lines. They say what was gathered; how far it is done is read from the journal."""

from typing import Self

from django.db import models
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Item, ItemModel
from records.journal.renaming import items_merged
from records.planning.bulletins.models import Bulletin
from records.planning.intervals.models import Interval
from records.planning.workcards.models import WorkCard

MAX_HOURS = 10_000
MAX_DAYS = 3650


class Need(models.TextChoices):
    """What a line asks for."""

    CARD = "card", pgettext_lazy("work package", "work card")
    INCLUDED = "included", pgettext_lazy("work package", "part of a larger task")
    SEND = "send", pgettext_lazy("work package", "send to the depot")
    REPLACE = "replace", pgettext_lazy("work package", "replace, or extend its life")


class WorkPackageQuerySet(models.QuerySet["WorkPackage"]):
    def for_user(self, user: User) -> Self:
        """The packages of the aircraft that the user may see."""
        return self.filter(aircraft__in=Aircraft.objects.for_user(user)).select_related("aircraft__type", "opened_by")


class WorkPackage(models.Model):
    """What fell due on one aircraft and its devices, within `hours` or `days` of its opening."""

    aircraft = models.ForeignKey(Aircraft, models.PROTECT, related_name="work_packages")
    # It has one of these two, or both.
    hours = models.FloatField(null=True)
    days = models.PositiveSmallIntegerField(null=True)
    # The aircraft's hours since new when it was opened.
    opening_hours = models.FloatField()
    opened_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    opened_at = models.DateTimeField()

    objects = WorkPackageQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("work-package", args=[self.pk])

    @property
    def number(self) -> str:
        """The number that people know it by, such as PP/0007."""
        return f"PP/{self.pk:04}"


class PackageLine(models.Model):
    """One task, life limit or bulletin in a package."""

    package = models.ForeignKey(WorkPackage, models.CASCADE, related_name="lines")
    # Empty for the aircraft itself.
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="+")
    # It has one of these two.
    interval = models.ForeignKey(Interval, models.PROTECT, null=True, related_name="+")
    bulletin = models.ForeignKey(Bulletin, models.PROTECT, null=True, related_name="+")
    need = models.CharField(max_length=10, choices=Need)
    included_in = models.ForeignKey(Interval, models.PROTECT, null=True, related_name="+")
    card = models.ForeignKey(WorkCard, models.PROTECT, null=True, related_name="package_lines")
    # When the last such work before the package ended. Any that ends later does the line.
    done_before = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.item}: {self.source}"

    @property
    def item(self) -> Item:
        """The device or aircraft that the work is on."""
        return self.device or self.package.aircraft

    @property
    def source(self) -> Interval | Bulletin:
        """What asks for the work."""
        source = self.interval or self.bulletin
        assert source
        return source

    @property
    def title(self) -> str:
        """The work's code or number, and its name."""
        source = self.source
        if not isinstance(source, Interval):
            return f"{source.number} {source.title}"
        # An imported task with no name is named by its code.
        if source.name == source.code:
            return source.code
        return f"{source.code} {source.name}"


@receiver(items_merged)
def follow_merge(sender: ItemModel, twin: int, into: int, **_signal: object) -> None:
    """Give a twin's packages and lines to the item that stayed."""
    if sender is Device:
        PackageLine.objects.filter(device=twin).update(device=into)
    else:
        WorkPackage.objects.filter(aircraft=twin).update(aircraft=into)
