from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from analytics.states.models import Titled
from records.catalogue.models import Aircraft, AircraftType, DeviceType, Named


class System(Named):
    """The equipment of an aircraft type that its missions depend on."""

    class Meta(Named.Meta):
        verbose_name = pgettext_lazy("missions", "system")
        verbose_name_plural = pgettext_lazy("missions", "systems")

    def get_absolute_url(self) -> str:
        return reverse("system", args=[self.pk])


class Fitment(models.Model):
    """Says which system the aircraft of a type carry."""

    system = models.ForeignKey(
        System, models.CASCADE, related_name="fitments", verbose_name=pgettext_lazy("missions", "system")
    )
    aircraft_type = models.OneToOneField(
        AircraftType, models.CASCADE, related_name="fitment", verbose_name=_("aircraft type")
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["aircraft_type__name"]
        verbose_name = _("system of an aircraft type")

    def __str__(self) -> str:
        return str(self.aircraft_type)


class Position(models.Model):
    """A place for one device in a system."""

    system = models.ForeignKey(
        System, models.CASCADE, related_name="positions", verbose_name=pgettext_lazy("missions", "system")
    )
    name = models.CharField(_("name"), max_length=64)
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("expected device type")
    )
    essential = models.BooleanField(
        _("essential"), default=False, help_text=_("Without a fit device here, the aircraft is grounded.")
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["id"]
        verbose_name = _("position")

    def __str__(self) -> str:
        return self.name


class CapabilityState(Titled):
    """A named combination of positions that are down."""

    system = models.ForeignKey(
        System, models.CASCADE, related_name="states", verbose_name=pgettext_lazy("missions", "system")
    )
    number = models.PositiveSmallIntegerField(_("place in the order"))
    # Names of positions: exactly these are down, and all the others work.
    down = models.JSONField(_("positions that are down"), default=list, blank=True)
    weight = models.FloatField(
        pgettext_lazy("missions", "weight"), default=1, validators=[MinValueValidator(0), MaxValueValidator(1)]
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["number", "id"]
        verbose_name = _("capability state")

    def __str__(self) -> str:
        return self.local_title


class Mission(models.Model):
    """A task of some duration, and the positions that it requires."""

    system = models.ForeignKey(
        System, models.CASCADE, related_name="missions", verbose_name=pgettext_lazy("missions", "system")
    )
    name = models.CharField(_("name"), max_length=40)
    hours = models.FloatField(_("duration in hours"))
    # Conditions that must all hold, each {"at_least": k, "of": [names of positions]}.
    requires = models.JSONField(pgettext_lazy("missions", "requirement"), default=list)
    history = HistoricalRecords()

    class Meta:
        ordering = ["id"]
        verbose_name = pgettext_lazy("missions", "mission")

    def __str__(self) -> str:
        return self.name


class Measurement(models.Model):
    """One aircraft's measured capability, in one row so that it is replaced atomically. Derived."""

    backed_up = False

    aircraft = models.OneToOneField(Aircraft, models.CASCADE, primary_key=True, related_name="measurement")
    # The aircraft's revision and the journal's last submission, both read before measuring.
    revision = models.BigIntegerField()
    journal_position = models.BigIntegerField()
    # `Definition.basis`: one made under another is stale.
    basis = models.CharField(max_length=64)
    # Seconds since 1970. From `counted_until` to `steady_until`, the clock only lengthens the present state.
    counted_until = models.BigIntegerField()
    steady_until = models.BigIntegerField()
    # Little-endian doubles, laid out as in `analytics.missions.layout`. The `present` ones are one second's worth.
    combinations = models.BinaryField()
    elements = models.BinaryField()
    present_combinations = models.BinaryField()
    present_elements = models.BinaryField()
    outages = models.BinaryField()

    def __str__(self) -> str:
        return str(self.aircraft)
