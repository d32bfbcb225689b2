import re

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from records.accounts.models import Role, User
from records.catalogue.models import Unit

_NAME_PART = r"\s*[A-Za-z][A-Za-z0-9-]*\s*=(?:[^,\\\x00-\x1f]|\\.)+"
DISTINGUISHED_NAME = re.compile(rf"{_NAME_PART}(?:,{_NAME_PART})+")


class DirectoryGroup(models.Model):
    """The role and units that one group of the directory gives its members."""

    dn = models.CharField(
        _("distinguished name"),
        max_length=500,
        unique=True,
        help_text=_("The group's whole name in the directory, such as cn=mechanics,ou=groups,dc=example,dc=org."),
    )
    role = models.CharField(_("role"), max_length=20, choices=Role)
    units = models.ManyToManyField(
        Unit,
        blank=True,
        related_name="+",
        verbose_name=_("units"),
        help_text=_("A technician with no unit sees nothing. An analyst with no unit sees the whole fleet."),
    )
    history = HistoricalRecords(m2m_fields=[units])

    class Meta:
        ordering = ["dn"]
        verbose_name = _("directory group")
        verbose_name_plural = _("directory groups")

    def __str__(self) -> str:
        return self.dn

    def clean(self) -> None:
        if self.dn and not DISTINGUISHED_NAME.fullmatch(self.dn):
            raise ValidationError({"dn": _("Give the group's whole distinguished name, and not just its first part.")})


class DirectoryAccount(models.Model):
    """Ties a user to one person in the directory. A user without one is local, whatever the directory holds."""

    class Suspension(models.TextChoices):
        REMOVED = "removed", _("in none of the directory's groups")
        UNCHECKED = "unchecked", _("the directory has not answered for too long")

    user = models.OneToOneField(User, models.CASCADE, related_name="directory_account")
    # The entry's entryUUID or objectGUID, in hexadecimal. A name can pass to someone else, and this cannot.
    entry_id = models.CharField(max_length=200, unique=True)
    checked_at = models.DateTimeField()
    # Why the user was switched off on the directory's account. One whom an administrator switched off has no reason.
    suspension = models.CharField(max_length=10, choices=Suspension, blank=True)

    def __str__(self) -> str:
        return self.user.username
