from typing import Protocol, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.catalogue.names import folded, tidy
from records.catalogue.weights import BUILT_IN_MEASURES, Weights, checked_weights

# The longest flight of an aircraft type that sets no limit of its own.
MAX_FLIGHT_HOURS = 24.0


class Viewer(Protocol):
    """What the catalogue asks of a user. Accounts are built on the catalogue, so it cannot name `User`."""

    @property
    def sees_everything(self) -> bool: ...

    @property
    def is_technician(self) -> bool: ...

    @property
    def unit_ids(self) -> list[int]: ...


class Named(models.Model):
    """A catalogue entry that files and the API refer to by name, in any letter case."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def named(cls, name: str) -> Self | None:
        # SQLite folds only ASCII letters, and the catalogue is small.
        wanted = folded(name)
        return next((entry for entry in cls._default_manager.all() if folded(entry.name) == wanted), None)

    def clean(self) -> None:
        self.name = tidy(self.name)
        twin = self.named(self.name)
        if twin and twin.pk != self.pk:
            raise ValidationError({"name": _("%(name)s is already in the catalogue.") % {"name": twin.name}})


class Unit(Named):
    is_depot = models.BooleanField(
        _("depot"),
        default=False,
        help_text=_("Its technicians see every record, and all technicians see its spares."),
    )

    class Meta(Named.Meta):
        verbose_name = _("unit")
        verbose_name_plural = _("units")


class AircraftType(Named):
    max_flight_hours = models.FloatField(
        _("longest flight, in hours"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0.1), MaxValueValidator(1000)],
        help_text=_("A longer flight is refused as a slip in its date. It is 24 hours unless set."),
    )

    class Meta(Named.Meta):
        verbose_name = _("aircraft type")
        verbose_name_plural = _("aircraft types")


class Clock(models.TextChoices):
    FLIGHT = "flight", _("flight hours")
    CALENDAR = "calendar", _("calendar hours")


class DeviceType(Named):
    description = models.CharField(_("description"), max_length=200, blank=True)
    part_number = models.CharField(_("part number"), max_length=100, blank=True)
    clock = models.CharField(
        _("failures are counted against"),
        max_length=10,
        choices=Clock,
        default=Clock.FLIGHT,
        help_text=_("Choose calendar hours for ground equipment, which runs whenever it is up."),
    )
    price = models.FloatField(
        _("price of one device"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0.01), MaxValueValidator(10**10)],
        help_text=_("Only the study of what to buy reads this and the next two. Keep to one currency."),
    )
    lead_days = models.PositiveSmallIntegerField(
        _("lead time, days"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(3650)],
        help_text=_("From ordering a new device until it arrives."),
    )
    scrap_share = models.FloatField(
        _("scrap share"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(1)],
        help_text=_("The share of removed devices that are scrapped, from 0 to 1. If empty, as in the records."),
    )

    class Meta(Named.Meta):
        verbose_name = _("device type")
        verbose_name_plural = _("device types")


class Counter(Named):
    """Something that is counted beside hours and flights, such as landings. Events keep its name, so that is fixed."""

    class Meta(Named.Meta):
        verbose_name = _("counter")
        verbose_name_plural = _("counters")

    def clean(self) -> None:
        super().clean()
        if folded(self.name) in BUILT_IN_MEASURES:
            raise ValidationError({"name": _("Hours and flights are always counted, and need no counter.")})


class WeightedCounter(models.Model):
    """A counter that one device type works out from others, such as cycles from take-offs and lifts."""

    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="+", verbose_name=_("device type"))
    counter = models.ForeignKey(Counter, models.PROTECT, related_name="+", verbose_name=_("counter"))
    # By "hours", "flights" or a counter's name.
    weights = models.JSONField(_("weights"))
    history = HistoricalRecords()

    class Meta:
        ordering = ["device_type__name", "counter__name"]
        constraints = [models.UniqueConstraint(fields=["device_type", "counter"], name="weighted_counter")]
        verbose_name = _("weighted counter")
        verbose_name_plural = _("weighted counters")

    def __str__(self) -> str:
        return f"{self.device_type}: {self.counter}"

    @classmethod
    def by_type(cls) -> dict[int, Weights]:
        """The weighted counters of each device type that has any."""
        found: dict[int, Weights] = {}
        for type_id, name, weights in cls.objects.order_by("pk").values_list("device_type", "counter__name", "weights"):
            found.setdefault(type_id, {})[name] = weights
        return found

    def clean(self) -> None:
        if not (self.device_type_id and self.counter_id):
            return
        known = [*BUILT_IN_MEASURES, *Counter.objects.values_list("name", flat=True)]
        others = WeightedCounter.objects.filter(device_type=self.device_type_id).exclude(pk=self.pk)
        defined = dict(others.values_list("counter__name", "weights"))
        self.weights = checked_weights(self.counter.name, self.weights, known, defined)


class DeferralCategory(Named):
    """How long a defect may wait. A deferral names its category in its `code`."""

    days = models.PositiveSmallIntegerField(
        pgettext_lazy("interval", "days"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
        help_text=_("Not counting the day of the defect. With none, each deferral states its own limits."),
    )

    class Meta(Named.Meta):
        verbose_name = _("category of deferral")
        verbose_name_plural = _("categories of deferral")

    @classmethod
    def days_by_name(cls) -> dict[str, int | None]:
        """The days of each category, by its folded name."""
        return {folded(name): days for name, days in cls.objects.values_list("name", "days")}


class Asset(models.Model):
    """What aircraft and devices share. The write path keeps these fields current; nothing else sets them."""

    # Empty once the only receipt has been voided: the row then merely anchors the voided events.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, editable=False, verbose_name=_("unit"))
    retired = models.BooleanField(_("retired"), default=False, editable=False)
    # The last submission that changed its history, so that derived data can tell when it is stale.
    revision = models.BigIntegerField(default=0, editable=False)
    # The name of its first receipt, once it has had another. The hash chain rests on it.
    original_name = models.CharField(max_length=64, null=True, editable=False)  # noqa: DJ001
    # `names.likeness` of its present name, by which its possible twins are found.
    likeness = models.CharField(max_length=64, null=True, editable=False, db_index=True)  # noqa: DJ001
    # For a twin that has been merged away: the item that has its history, and that its address leads to.
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="twins")

    class Meta:
        abstract = True


class AircraftQuerySet(models.QuerySet["Aircraft"]):
    def for_user(self, user: Viewer) -> Self:
        if user.sees_everything:
            return self.filter(unit__isnull=False)
        return self.filter(unit__in=user.unit_ids)


class Aircraft(Asset):
    tail = models.CharField(_("tail number"), max_length=64, unique=True, editable=False)
    type = models.ForeignKey(AircraftType, models.PROTECT, null=True, editable=False, verbose_name=_("aircraft type"))

    objects = AircraftQuerySet.as_manager()

    class Meta:
        ordering = ["tail"]
        verbose_name = _("aircraft")
        verbose_name_plural = pgettext_lazy("plural", "aircraft")

    def __str__(self) -> str:
        return self.tail

    def get_absolute_url(self) -> str:
        return reverse("aircraft", args=[self.pk])

    @property
    def number(self) -> str:
        """Its tail number."""
        return self.tail


class DeviceQuerySet(models.QuerySet["Device"]):
    def for_user(self, user: Viewer) -> Self:
        if user.sees_everything:
            return self.filter(unit__isnull=False)
        held = Q(unit__in=user.unit_ids)
        if user.is_technician and user.unit_ids:
            held |= Q(unit__is_depot=True, aircraft=None, retired=False)
        return self.filter(held)

    def loose(self) -> Self:
        """Those in the record that are installed in nothing."""
        return self.filter(aircraft=None, parent=None, retired=False)

    def with_names(self) -> Self:
        return self.select_related("type", "unit", "aircraft", "parent__type")


class Device(Asset):
    type = models.ForeignKey(DeviceType, models.PROTECT, editable=False, verbose_name=_("device type"))
    serial = models.CharField(_("serial number"), max_length=64, editable=False)
    # The aircraft that it is aboard, directly or inside its parent.
    aircraft = models.ForeignKey(
        Aircraft,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="devices",
        verbose_name=_("aircraft"),
    )
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="modules",
        verbose_name=_("parent device"),
    )
    position = models.CharField(_("position"), max_length=64, blank=True, editable=False)

    objects = DeviceQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["serial", "type"], name="device_identity")]
        verbose_name = _("device")
        verbose_name_plural = _("devices")

    def __str__(self) -> str:
        return f"{self.type.name} {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("device", args=[self.pk])

    @property
    def number(self) -> str:
        """Its serial number."""
        return self.serial


# An item is an aircraft or a device. Code that takes either tells them apart by these types.
Item = Device | Aircraft
ItemModel = type[Device] | type[Aircraft]
