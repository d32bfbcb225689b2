from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User

DEFAULT = "five-state"


class Titled(models.Model):
    """Something with a title in English and, optionally, in Polish."""

    title = models.CharField(_("title"), max_length=100)
    title_pl = models.CharField(_("title in Polish"), max_length=100, blank=True)

    class Meta:
        abstract = True

    @property
    def local_title(self) -> str:
        return self.title_pl if self.title_pl and get_language() == "pl" else self.title


class StateModel(Titled):
    """One version of a model. It never changes once saved, so that old reports can be made again."""

    name = models.SlugField(_("name"), help_text=_("Saving under an existing name makes its next version."))
    version = models.PositiveIntegerField(_("version"), editable=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now, editable=False)
    author = models.ForeignKey(
        User, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("author")
    )

    class Meta:
        ordering = ["name", "-version"]
        constraints = [models.UniqueConstraint(fields=["name", "version"], name="state_model_version")]
        verbose_name = _("state model")
        verbose_name_plural = _("state models")

    def __str__(self) -> str:
        return f"{self.name}@{self.version}"

    @classmethod
    def find(cls, reference: str, known_at: datetime | None = None) -> "StateModel | None":
        """`name@version`, or for a bare name the version that was current at `known_at`."""
        name, _at, version = reference.partition("@")
        versions = cls.objects.filter(name=name)
        if version:
            return (
                versions.filter(version=version).first()
                if version.isascii() and version.isdigit() and len(version) < 9
                else None
            )
        return versions.filter(Q(created_at__lte=known_at) | Q(version=1) if known_at else Q()).first()


class State(Titled):
    """One state of a model, and the activities that it covers."""

    model = models.ForeignKey(StateModel, models.CASCADE, related_name="states")
    code = models.SlugField(_("code"), max_length=10, db_index=False)
    is_up = models.BooleanField(_("up"), default=False)
    is_bridge = models.BooleanField(_("bridge"), default=False)
    activities = models.JSONField(_("activities"), default=list, blank=True)
    allowed_next = models.JSONField(_("allowed next"), default=list, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["model", "code"], name="state_code")]
        verbose_name = _("state")
        verbose_name_plural = _("states")

    def __str__(self) -> str:
        return f"{self.code} {self.local_title}"
