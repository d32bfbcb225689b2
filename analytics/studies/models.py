from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analytics.studies import answers
from analytics.studies.kinds import kinds
from records.accounts.models import User
from records.catalogue.models import Unit
from records.common.jobs.models import Job


class Scope(models.TextChoices):
    """Whose records an answer draws on."""

    NONE = "none"
    UNITS = "units"
    FLEET = "fleet"


class StudyQuerySet(models.QuerySet["Study"]):
    """Narrows studies to those that a user may see."""

    def readable_by(self, user: User) -> Self:
        """The studies that draw on no records but those that the user may see."""
        if not user.may_study:
            return self.none()
        if user.sees_everything:
            return self.all()
        return self.exclude(scope=Scope.FLEET).exclude(units__in=Unit.objects.exclude(id__in=user.unit_ids))

    def for_user(self, user: User) -> Self:
        """An owner who has lost a unit keeps the study, though not its answer, and can compute it again."""
        if not user.may_study:
            return self.none()
        return self.filter(Q(owner_id=user.pk) | Q(pk__in=Study.objects.readable_by(user)))


class Study(models.Model):
    """A saved calculation: its inputs, and its latest answer."""

    kind = models.CharField(max_length=40)
    name = models.CharField(_("name"), max_length=150)
    notes = models.TextField(blank=True)
    # The answer is always computed with the owner's rights, whoever asks for it.
    owner = models.ForeignKey(User, models.PROTECT, related_name="studies")
    inputs = models.JSONField()
    version = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(default=timezone.now)
    updated_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    # JSON from `answers.packed`. It is text because PostgreSQL's JSON type reorders keys.
    stored_answer = models.TextField(blank=True)
    stored_refusal = models.TextField(blank=True)
    computed_at = models.DateTimeField(null=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    scope = models.CharField(max_length=10, choices=Scope, default=Scope.NONE)
    units = models.ManyToManyField(Unit, related_name="+")
    journal_position = models.BigIntegerField(null=True)

    objects = StudyQuerySet.as_manager()

    class Meta:
        ordering = ["-updated_at", "-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def state(self) -> str:
        if self.computed_at:
            return "refused" if self.stored_refusal else "ready"
        return "computing" if self.job and not self.job.is_over else "failed"

    def may_change(self, user: User) -> bool:
        return user.is_administrator or (user.may_study and self.owner_id == user.pk)

    def may_read(self, user: User) -> bool:
        return Study.objects.readable_by(user).filter(pk=self.pk).exists()

    def answer_for(self, user: User) -> dict[str, Any] | None:
        """In the active language, or None if there is none that the user may see."""
        if not self.stored_answer or not self.may_read(user):
            return None
        return kinds()[self.kind].with_latest(answers.worded(self.stored_answer))

    def refusal_for(self, user: User) -> dict[str, str] | None:
        """The `field` and `message` of what the calculation turned down after the study was saved."""
        return answers.worded(self.stored_refusal) if self.stored_refusal and self.may_read(user) else None
