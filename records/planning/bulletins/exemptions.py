"""Marks a bulletin as not applicable to one device or aircraft that its ranges take in."""

from typing import Self

from django.core.exceptions import PermissionDenied
from django.db import models, transaction
from django.db.models import Q
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Item, ItemModel
from records.common.messages import Sentence
from records.errors import Refused
from records.journal.renaming import items_merged
from records.planning.bulletins.models import Bulletin, Revision
from records.planning.intervals.refresh import COLUMN

MAX_REASON = 500
OUT_OF_RANGE = Sentence("bulletin_out_of_range", "Bulletin %(number)s does not cover %(item)s.")
NEEDS_REASON = Sentence("exemption_needs_reason", "Give a reason of up to %(limit)s characters.")


class ExemptionQuerySet(models.QuerySet["Exemption"]):
    def for_user(self, user: User) -> Self:
        """Those of the devices and aircraft that the user may see."""
        devices, aircraft = Device.objects.for_user(user), Aircraft.objects.for_user(user)
        return self.filter(Q(device__in=devices) | Q(aircraft__in=aircraft))

    def about(self, item: Item) -> Self:
        """Those of one device or aircraft."""
        return self.filter(Q((COLUMN[type(item)], item)))


class Exemption(models.Model):
    """Says why a bulletin does not apply to one item. Deleting it undoes that, and its history keeps both steps."""

    bulletin = models.ForeignKey(
        Bulletin, models.CASCADE, related_name="exemptions", verbose_name=pgettext_lazy("planning", "bulletin")
    )
    # The one that was current when it was marked.
    revision = models.ForeignKey(Revision, models.CASCADE, related_name="+", verbose_name=_("bulletin revision"))
    # It has one of these two.
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="+", verbose_name=_("device"))
    aircraft = models.ForeignKey(Aircraft, models.PROTECT, null=True, related_name="+", verbose_name=_("aircraft"))
    reason = models.CharField(_("reason"), max_length=MAX_REASON)
    marked_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("marked by"))
    marked_at = models.DateTimeField(_("marked at"))
    history = HistoricalRecords()

    objects = ExemptionQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["bulletin", "device"], name="device_exemption"),
            models.UniqueConstraint(fields=["bulletin", "aircraft"], name="aircraft_exemption"),
        ]
        verbose_name = _("bulletin marked not applicable")
        verbose_name_plural = _("bulletins marked not applicable")

    def __str__(self) -> str:
        return f"{self.bulletin}: {self.device or self.aircraft}"


@transaction.atomic
def mark_not_applicable(actor: User, bulletin: Bulletin, item: Item, reason: str) -> Exemption:
    """Exempt an item from a bulletin as it now stands. Marking it again replaces the reason."""
    if not actor.is_administrator:
        raise PermissionDenied
    # Without the lock, two people could mark the same item at once.
    bulletin = Bulletin.objects.select_for_update().get(pk=bulletin.pk)
    revision, reason = bulletin.current, reason.strip()
    if revision is None or not bulletin.applies_to(item):
        raise Refused(OUT_OF_RANGE % {"number": bulletin.number, "item": str(item)})
    if not 0 < len(reason) <= MAX_REASON:
        raise Refused(NEEDS_REASON % {"limit": MAX_REASON})
    exemption = Exemption.objects.about(item).filter(bulletin=bulletin).first() or Exemption(bulletin=bulletin)
    setattr(exemption, COLUMN[type(item)], item)
    exemption.revision, exemption.reason = revision, reason
    exemption.marked_by, exemption.marked_at = actor, timezone.now()
    actor.answers_for(exemption)
    exemption.save()
    return exemption


def undo(actor: User, exemption: Exemption) -> None:
    """Make the bulletin apply to the item again."""
    if not actor.is_administrator:
        raise PermissionDenied
    actor.answers_for(exemption)
    exemption.delete()


@receiver(items_merged)
def follow_merge(sender: ItemModel, twin: int, into: int, **_signal: object) -> None:
    """Give a twin's exemptions to the item that stayed, where that has none of its own."""
    column = f"{COLUMN[sender]}_id"
    own = Exemption.objects.filter(Q((column, into))).values("bulletin")
    for exemption in Exemption.objects.filter(Q((column, twin))).exclude(bulletin__in=own):
        setattr(exemption, column, into)
        exemption.save()
