import uuid
from pathlib import Path
from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, ItemModel
from records.documents import storage
from records.journal.models import Amendment, Event
from records.journal.renaming import items_merged

Subject = Device | Aircraft | Event
SUBJECTS: dict[str, Any] = {"device": Device, "aircraft": Aircraft, "event": Event}


class DocumentQuerySet(models.QuerySet["Document"]):
    def for_user(self, user: User) -> Self:
        if user.sees_everything:
            return self.all()
        devices, aircraft = Device.objects.for_user(user), Aircraft.objects.for_user(user)
        # The events of a merged twin were replaced, and their documents stay on the old versions.
        of_twins = Q(event__device__merged_into__in=devices) | Q(event__aircraft__merged_into__in=aircraft)
        of_events = Q(event__in=Event.objects.for_user(user)) | of_twins
        return self.filter(Q(device__in=devices) | Q(aircraft__in=aircraft) | of_events)

    def about(self, subject: Subject) -> Self:
        """An item's documents with those of its events, or an event's with those of the events that it corrects."""
        if isinstance(subject, Device):
            return self.filter(Q(device=subject) | Q(event__device=subject) | Q(event__device__merged_into=subject))
        if isinstance(subject, Aircraft):
            its_events = Q(event__aircraft=subject) | Q(event__aircraft__merged_into=subject)
            return self.filter(Q(aircraft=subject) | Q(its_events, event__device=None))
        versions = [subject.pk]
        while earlier := Amendment.objects.filter(replacement=versions[-1]).values_list("event", flat=True).first():
            versions.append(earlier)
        return self.filter(event__in=versions)


class Document(models.Model):
    """A file attached to one device, aircraft or event. It can be withdrawn, but nothing deletes it."""

    # The same at every site that the document is handed to.
    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="documents", verbose_name=_("device"))
    aircraft = models.ForeignKey(
        Aircraft, models.PROTECT, null=True, related_name="documents", verbose_name=_("aircraft")
    )
    event = models.ForeignKey(Event, models.PROTECT, null=True, related_name="documents", verbose_name=_("event"))
    title = models.CharField(pgettext_lazy("document", "title"), max_length=200, blank=True)
    name = models.CharField(pgettext_lazy("document", "file name"), max_length=200)
    size = models.BigIntegerField(pgettext_lazy("document", "size in bytes"))
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    added_at = models.DateTimeField(pgettext_lazy("document", "attached"), default=timezone.now)
    added_by = models.CharField(pgettext_lazy("document", "attached by"), max_length=150, blank=True)
    withdrawn_at = models.DateTimeField(pgettext_lazy("document", "withdrawn"), null=True)
    withdrawn_by = models.CharField(pgettext_lazy("document", "withdrawn by"), max_length=150, blank=True)
    withdrawn_because = models.CharField(_("reason"), max_length=500, blank=True)
    history = HistoricalRecords()

    objects = DocumentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(device__isnull=False, aircraft=None, event=None)
                | Q(device=None, aircraft__isnull=False, event=None)
                | Q(device=None, aircraft=None, event__isnull=False),
                name="document_has_one_subject",
            )
        ]
        verbose_name = pgettext_lazy("document", "document")
        verbose_name_plural = pgettext_lazy("document", "documents")

    def __str__(self) -> str:
        return self.title or self.name

    def get_absolute_url(self) -> str:
        return reverse("document", args=[self.pk])

    @property
    def subject(self) -> Subject:
        subject = self.device or self.aircraft or self.event
        assert subject
        return subject

    @property
    def path(self) -> Path:
        return storage.path_of(self.sha256)


@receiver(items_merged)
def follow_merge(sender: ItemModel, twin: int, into: int, **_signal: object) -> None:
    """Give a twin's documents to the item that stayed. Each is saved by itself, so that the audit trail shows it."""
    column = "device_id" if sender is Device else "aircraft_id"
    for document in Document.objects.filter(Q((column, twin))):
        setattr(document, column, into)
        document.save()
