import re
from pathlib import Path
from typing import Any, Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Item
from records.catalogue.names import tidy
from records.common.jobs.models import Job
from records.common.messages import translate
from records.journal.models import Event, Submission


class ParcelQuerySet(models.QuerySet["Parcel"]):
    def for_user(self, user: User) -> Self:
        if user.is_administrator:
            return self.all()
        return self.filter(author=user) if user.at_depot else self.none()


class Parcel(models.Model):
    """One exchange file, written here or brought from another site, and what came of it.

    The class keeps the name that its table, its content type and backups know it by.
    """

    class Kind(models.TextChoices):
        JOURNAL = "journal", pgettext_lazy("exchange", "journal file")
        HAND_OVER = "hand-over", pgettext_lazy("exchange", "hand-over package")

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("exchange", "in progress")
        DONE = "done", pgettext_lazy("exchange", "done")
        REFUSED = "refused", pgettext_lazy("exchange", "refused")

    incoming = models.BooleanField()
    # Empty until an incoming file has been read.
    kind = models.CharField(max_length=10, choices=Kind, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    # What the writing site calls itself, and the id of its first submission, which tells journals apart.
    site = models.CharField(max_length=100, blank=True)
    journal = models.CharField(max_length=40, blank=True)
    # The writing site's submissions that it covers: (after, through].
    after = models.BigIntegerField(default=0)
    through = models.BigIntegerField(null=True)
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="+")
    aircraft = models.ForeignKey(Aircraft, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=200, blank=True)
    # The public key whose signature it bears, and whether that was a trusted site's when the file came.
    signed_with = models.CharField(max_length=64, blank=True)
    is_trusted = models.BooleanField(default=False)
    # Where its bytes wait, under `folder()`. Empty once they are gone, or if a command handled them.
    stored_as = models.CharField(max_length=40, blank=True)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    outcome = models.JSONField(default=dict)
    # In its author's language. Release 1.0.0 stored only this; show `refusal`.
    error = models.TextField(blank=True)
    coded_error = models.JSONField(null=True, editable=False)
    # Each has its `message` in stored form; show `translated_conflicts`.
    conflicts = models.JSONField(default=list)

    objects = ParcelQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        verbose_name = _("exchange file")
        verbose_name_plural = _("exchange files")

    def __str__(self) -> str:
        return self.name or str(self.get_kind_display())

    def get_absolute_url(self) -> str:
        return reverse("exchange-file", args=[self.pk])

    @staticmethod
    def folder() -> Path:
        return Path(settings.MEDIA_ROOT) / "exchange"

    @property
    def path(self) -> Path:
        return self.folder() / self.stored_as

    @property
    def item(self) -> Item | None:
        """What a package that was written here is about."""
        return self.device or self.aircraft

    @property
    def cards(self) -> list[dict[str, Any]]:
        """The totals of a package's items, the aircraft's first."""
        return list(filter(None, [self.outcome.get("aircraft"), *self.outcome.get("devices", ())]))

    @property
    def actor(self) -> User:
        return self.author or User.operator()

    @property
    def status(self) -> "Parcel.State":
        """Its state, counting a job that broke down as a refusal."""
        broke = self.state == self.State.WAITING and self.job and self.job.state == Job.State.FAILED
        return self.State.REFUSED if broke else self.State(self.state)

    @property
    def refusal(self) -> str:
        """Why it was refused, in the reader's language."""
        if self.error:
            return translate(self.coded_error or self.error)
        return self.job.translated_error if self.job else ""

    @property
    def translated_conflicts(self) -> list[dict[str, object]]:
        """Its conflicts, with their messages in the reader's language."""
        return [conflict | {"message": translate(conflict["message"])} for conflict in self.conflicts]

    @property
    def first_submission(self) -> int | None:
        """The number of the first submission that it stored. A large file has several, and `submission` is its last."""
        return self.outcome.get("first_submission", self.submission_id)

    @property
    def is_kept(self) -> bool:
        return bool(self.stored_as) and self.path.is_file()

    def suggested_name(self) -> str:
        about = str(self.item) if self.item else f"{self.after + 1}-{self.through}"
        return slugify(f"zsl {self.site} {about}", allow_unicode=True)[:190] + ".zslx"


class TrustedSite(models.Model):
    """Another site's public key. A site that has changed its key has a row for each."""

    name = models.CharField(pgettext_lazy("exchange", "site"), max_length=100)
    key = models.CharField(
        _("public key"),
        # With room for the spaces that it is shown with.
        max_length=100,
        unique=True,
        help_text=_("As that site's Exchange page shows it. Confirm it with them: never take it from a file."),
    )
    is_trusted = models.BooleanField(
        pgettext_lazy("exchange", "trusted"),
        default=True,
        help_text=_("Untick it if the key is lost or stolen. Every file signed with it is then refused."),
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["name", "id"]
        verbose_name = _("trusted site")
        verbose_name_plural = _("trusted sites")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.name, self.key = tidy(self.name), self.plain_key(self.key)
        if self.key and not re.fullmatch("[0-9a-f]{64}", self.key):
            raise ValidationError({"key": _("A key has 64 characters: digits and the letters a to f.")})
        if other := TrustedSite.objects.filter(key=self.key).exclude(pk=self.pk).first():
            raise ValidationError({"key": _("This key is already listed, for %(name)s.") % {"name": other}})

    @staticmethod
    def plain_key(typed: str) -> str:
        """A key as it is stored."""
        return "".join(typed.lower().split())


class Origin(models.Model):
    """Another site's id for an event. It has no event if that was withdrawn before it ever got here."""

    key = models.CharField(max_length=60, primary_key=True)
    event = models.ForeignKey(Event, models.PROTECT, null=True, related_name="origins")
    parcel = models.ForeignKey(Parcel, models.PROTECT, related_name="+", db_index=False)

    def __str__(self) -> str:
        return self.key


class Arrival(models.Model):
    """Another site's submission: `whole` once a journal file has brought all of it, and all before it."""

    key = models.CharField(max_length=40, primary_key=True)
    author = models.CharField(max_length=150, blank=True)
    recorded_at = models.DateTimeField()
    whole = models.BooleanField()

    def __str__(self) -> str:
        return self.key
