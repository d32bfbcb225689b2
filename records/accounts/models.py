import hashlib
import secrets
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, Self

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.catalogue.models import AircraftType, Unit


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("technician")
    ANALYST = "analyst", _("analyst")
    ADMINISTRATOR = "administrator", _("administrator")


class Right(models.TextChoices):
    """What a grant can allow."""

    SIGN = "sign", pgettext_lazy("right", "sign work cards")
    DEFER = "defer", pgettext_lazy("right", "defer defects")
    RELEASE = "release", pgettext_lazy("right", "release to service")


class User(AbstractBaseUser):
    """The role, the units and any grants are the whole of a user's rights; there are no groups beside them."""

    username = models.CharField(_("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(_("full name"), max_length=150, blank=True)
    role = models.CharField(_("role"), max_length=20, choices=Role)
    units = models.ManyToManyField(
        Unit,
        blank=True,
        related_name="users",
        verbose_name=_("units"),
        help_text=_("A technician with no unit sees nothing. An analyst with no unit sees the whole fleet."),
    )
    is_active = models.BooleanField(_("active"), default=True)
    needs_grant = models.BooleanField(
        _("signs, defers and releases only as granted"),
        default=False,
        help_text=_("Their first grant ticks this. Without it, they do all three wherever they may record."),
    )
    # Kept so that the audit trail shows who let a user back in.
    unlocked_at = models.DateTimeField(_("unlocked"), null=True, editable=False)
    second_step_reset_at = models.DateTimeField(_("two-step sign-in reset"), null=True, editable=False)
    history = HistoricalRecords(excluded_fields=["password", "last_login"], m2m_fields=[units])

    objects = BaseUserManager()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        verbose_name = _("user")
        verbose_name_plural = _("users")

    def __str__(self) -> str:
        return self.full_name or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding and self.role == Role.TECHNICIAN and Grant.objects.exists():
            # On a site that uses grants, a newcomer must not start with more than the others have been given.
            self.needs_grant = True
        # A sign-in changes nothing that the audit trail shows.
        if list(kwargs.get("update_fields") or ()) == ["last_login"]:
            User.objects.filter(pk=self.pk).update(last_login=self.last_login)
        else:
            super().save(*args, **kwargs)

    def clean(self) -> None:
        super().clean()
        administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)
        if not self.is_administrator and list(administrators.values_list("pk", flat=True)[:2]) == [self.pk]:
            raise ValidationError(_("The site needs at least one active administrator."))
        local = administrators.filter(directory_account=None)
        if not self.is_administrator and list(local.values_list("pk", flat=True)[:2]) == [self.pk]:
            raise ValidationError(_("The site needs a local administrator, for when the directory is down."))

    @classmethod
    def operator(cls) -> Self:
        """Whoever runs a command on the server: an administrator with no account."""
        return cls(username="", role=Role.ADMINISTRATOR)

    def answers_for(self, row: models.Model) -> None:
        """Name this user in the audit trail for the row's next save or deletion. The operator has no name there."""
        row._history_user = self if self.pk else None  # type: ignore[attr-defined]

    @property
    def is_administrator(self) -> bool:
        return self.is_active and self.role == Role.ADMINISTRATOR

    @property
    def is_technician(self) -> bool:
        return self.is_active and self.role == Role.TECHNICIAN

    @property
    def is_analyst(self) -> bool:
        return self.is_active and self.role == Role.ANALYST

    @property
    def may_record(self) -> bool:
        return self.is_administrator or self.is_technician

    @property
    def may_study(self) -> bool:
        return self.is_administrator or self.is_analyst

    @cached_property
    def _depot_by_unit(self) -> dict[int, bool]:
        return dict(self.units.values_list("id", "is_depot")) if self.pk and self.is_active else {}

    @property
    def unit_ids(self) -> list[int]:
        return list(self._depot_by_unit)

    @property
    def at_depot(self) -> bool:
        """May act for the depot: an administrator, or a technician of a depot unit."""
        return self.is_administrator or (self.is_technician and any(self._depot_by_unit.values()))

    @property
    def sees_everything(self) -> bool:
        return self.at_depot or (self.is_analyst and not self._depot_by_unit)

    @property
    def lacks_a_unit(self) -> bool:
        return self.is_technician and not self.units.all()

    # What Django admin asks of a user.
    is_staff = is_superuser = is_administrator

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_administrator

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_administrator


class Grant(models.Model):
    """A user's rights to sign, defer and release on one aircraft type, or on all. `journal.grants` applies them."""

    user = models.ForeignKey(User, models.PROTECT, related_name="grants", verbose_name=_("user"))
    aircraft_type = models.ForeignKey(
        AircraftType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("aircraft type"),
        help_text=_("Leave it empty for every type. A device goes by the aircraft that it is on, or last came off."),
    )
    may_sign = models.BooleanField(Right.SIGN.label, default=False)
    may_defer = models.BooleanField(Right.DEFER.label, default=False)
    may_release = models.BooleanField(Right.RELEASE.label, default=False)
    valid_until = models.DateField(
        pgettext_lazy("grant", "valid until"),
        null=True,
        blank=True,
        help_text=_("The last day on which it can be used. Leave it empty for a grant that does not expire."),
    )
    reference = models.CharField(pgettext_lazy("grant", "licence or order"), max_length=200, blank=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["user__username", "id"]
        verbose_name = _("grant")
        verbose_name_plural = _("grants")

    def __str__(self) -> str:
        return f"{self.user}: {self.aircraft_type or _('every aircraft type')}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        # A grant would mean nothing to a user who may do everything without one.
        if not self.user.needs_grant:
            self.user.needs_grant = True
            self.user.save(update_fields=["needs_grant"])

    def clean(self) -> None:
        if not self.rights:
            raise ValidationError(_("Tick at least one right."))
        if self.user_id and self.user.role == Role.ANALYST:
            raise ValidationError({"user": _("An analyst records nothing, and so cannot use a grant.")})

    @property
    def rights(self) -> list[Right]:
        """Those that it gives."""
        ticked = {Right.SIGN: self.may_sign, Right.DEFER: self.may_defer, Right.RELEASE: self.may_release}
        return [right for right in Right if ticked[right]]

    @property
    def has_expired(self) -> bool:
        return not self.is_valid_on(timezone.localdate())

    def is_valid_on(self, day: date) -> bool:
        return self.valid_until is None or day <= self.valid_until


class Token(models.Model):
    """An API token. Only its SHA-256 is kept: it is random enough to need no slow hash."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens", verbose_name=_("user"))
    label = models.CharField(_("label"), max_length=100, blank=True)
    prefix = models.CharField(_("begins with"), max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now, editable=False)
    last_used_at = models.DateTimeField(_("last used"), null=True, editable=False)
    expires_at = models.DateTimeField(_("expires"), null=True, blank=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True, editable=False)
    history = HistoricalRecords(excluded_fields=["digest", "last_used_at"])

    class Meta:
        ordering = ["-id"]
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @classmethod
    def issue(cls, user: User, label: str = "", expires_at: datetime | None = None) -> str:
        """Make a token and return its secret, which cannot be shown again."""
        if expires_at is None and settings.ZSL_TOKEN_DAYS:
            expires_at = timezone.now() + timedelta(days=settings.ZSL_TOKEN_DAYS)
        secret = f"zsl_{secrets.token_urlsafe(32)}"
        cls.objects.create(user=user, label=label, prefix=secret[:10], digest=cls.hash(secret), expires_at=expires_at)
        return secret

    def revoke(self) -> None:
        if not self.revoked_at:
            self.revoked_at = timezone.now()
            self.save(update_fields=["revoked_at"])

    @staticmethod
    def hash(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()

    @property
    def is_valid(self) -> bool:
        return not self.revoked_at and (not self.expires_at or self.expires_at > timezone.now())
