from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.common.messages import translate


class JobQuerySet(models.QuerySet["Job"]):
    def for_user(self, user: User) -> Self:
        return self.all() if user.is_administrator else self.filter(owner=user)


class Job(models.Model):
    """A long piece of work. The row is the truth, and the broker only a doorbell."""

    class State(models.TextChoices):
        WAITING = "waiting", _("waiting")
        RUNNING = "running", _("running")
        DONE = "done", _("done")
        FAILED = "failed", _("failed")

    name = models.CharField(_("name"), max_length=60)
    arguments = models.JSONField(default=dict)
    # Empty for work that the schedule or the command line asked for.
    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="jobs", verbose_name=_("user"))
    language = models.CharField(max_length=10)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING, db_index=True)
    progress = models.FloatField(_("progress"), default=0)
    attempts = models.IntegerField(default=0)
    result = models.JSONField(null=True)
    # In the owner's language. Release 1.0.0 stored only this; show `translated_error`.
    error = models.TextField(_("error"), blank=True)
    coded_error = models.JSONField(null=True, editable=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    # The last sign of life, and the end once it is over.
    updated_at = models.DateTimeField(default=timezone.now)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        verbose_name = _("job")
        verbose_name_plural = _("jobs")

    def __str__(self) -> str:
        return f"{self.name} {self.pk}"

    @property
    def actor(self) -> User:
        return self.owner or User.operator()

    @property
    def is_over(self) -> bool:
        return self.state in (self.State.DONE, self.State.FAILED)

    @property
    def translated_error(self) -> str:
        """Why it failed, in the reader's language."""
        return translate(self.coded_error or self.error)

    def report(self, progress: float) -> None:
        """Record how far the work is, from 0 to 1."""
        if abs(progress - self.progress) >= 0.01:
            self.progress = progress
            Job.objects.filter(pk=self.pk).update(progress=progress, updated_at=timezone.now())
