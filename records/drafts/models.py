from collections.abc import Mapping
from typing import Self, TypedDict

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.common.messages import Sentence, translate
from records.journal.models import Submission


class Typed(TypedDict):
    """An entry as it was typed. `url` is its form's or its card's, and `shown` pairs labels with values."""

    title: str
    url: str
    card: int | None
    values: dict[str, list[str]]
    shown: list[list[str]]


class DraftQuerySet(models.QuerySet["Draft"]):
    def for_user(self, user: User) -> Self:
        """All drafts for the depot, and their own for anyone else."""
        return self.all() if user.at_depot else self.filter(author=user)

    def waiting(self) -> Self:
        """Those that nobody has settled."""
        return self.filter(outcome=Draft.Outcome.WAITING)


class Draft(models.Model):
    """An entry that another unit's records stand in the way of, or that an outbox sent and the rules refused.

    It is no part of the journal.
    """

    class Outcome(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("draft", "waiting")
        RECORDED = "recorded", pgettext_lazy("draft", "recorded")
        REJECTED = "rejected", pgettext_lazy("draft", "rejected")

    author = models.ForeignKey(User, models.PROTECT, related_name="drafts", verbose_name=_("author"))
    left_at = models.DateTimeField(pgettext_lazy("draft", "left"), default=timezone.now)
    # Each is a `records.drafts.proposals.Proposal`, with names as they were typed and not looked up.
    lines = models.JSONField(_("events"))
    # A `Typed`, for an entry from an outbox. It has no `lines` if it could not be read, or is a card's.
    typed = models.JSONField(null=True, editable=False)
    note = models.CharField(_("note"), max_length=500, blank=True)
    # In its author's language. Release 1.0.0 stored only this; show `translated_refusal()`.
    refusal = models.TextField(pgettext_lazy("draft", "why it was refused"))
    coded_refusal = models.JSONField(null=True, editable=False)
    outcome = models.CharField(
        pgettext_lazy("draft", "outcome"), max_length=10, choices=Outcome, default=Outcome.WAITING, db_index=True
    )
    settled_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=pgettext_lazy("draft", "settled by")
    )
    settled_at = models.DateTimeField(pgettext_lazy("draft", "settled"), null=True)
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    submission = models.ForeignKey(
        Submission, models.PROTECT, null=True, related_name="+", verbose_name=_("submission")
    )
    history = HistoricalRecords(excluded_fields=["lines", "typed", "refusal", "coded_refusal"])

    objects = DraftQuerySet.as_manager()

    class Meta:
        app_label = "recording"
        verbose_name = pgettext_lazy("draft", "draft")
        verbose_name_plural = pgettext_lazy("draft", "drafts")

    def __str__(self) -> str:
        return _("Draft %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("draft", args=[self.pk])

    def translated_refusal(self, instead: Mapping[str, Sentence] | None = None) -> str:
        """Why its author could not record it, in the reader's language."""
        return translate(self.coded_refusal or self.refusal, instead)
