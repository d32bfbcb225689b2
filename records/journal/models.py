from collections.abc import Iterable
from datetime import datetime
from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, ItemModel, Unit
from records.journal import wording
from records.journal.counts import Counts, decoded
from records.journal.kinds import kind_choices

GENESIS = "0" * 64
# The sources of the submissions that hold no event: the clock was confirmed, or the time zone changed.
CLOCK_SOURCE, ZONE_SOURCE = "clock", "time zone"


def about(model: ItemModel, ids: Iterable[int]) -> Q:
    """Selects the events, or the placements, whose subject is one of these devices or aircraft."""
    return Q(device__in=ids) if model is Device else Q(aircraft__in=ids, device=None)


class Head(models.Model):
    """The one row that writers lock. It also shows when the newest submissions have gone missing."""

    number = models.BigIntegerField(default=0)
    last_event = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default=GENESIS)
    simulated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.number)

    @classmethod
    def read(cls) -> "Head":
        return cls.objects.filter(pk=1).first() or cls(pk=1)

    @classmethod
    def lock(cls) -> "Head":
        """Wait for other writers of the journal. Call it inside a transaction."""
        return cls.objects.select_for_update().get_or_create(pk=1)[0]


class Site(models.Model):
    """The one row in which a site remembers its time zone and its clock. A backup has the zone in its manifest."""

    backed_up = False

    time_zone = models.CharField(max_length=100, blank=True)
    # What the clock read when the schedule last noted it.
    clock_seen = models.DateTimeField(null=True)
    # The last large jump, until an administrator confirms the clock.
    jumped_from = models.DateTimeField(null=True)
    jumped_to = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.time_zone

    @classmethod
    def read(cls) -> "Site":
        return cls.objects.filter(pk=1).first() or cls(pk=1)

    @classmethod
    def store(cls, **values: object) -> None:
        """Set these fields, and leave the others alone."""
        cls.objects.update_or_create(pk=1, defaults=values)


class Submission(models.Model):
    """Events and amendments stored together. Its events have the `stored` ids from `first_event` on."""

    number = models.BigIntegerField(_("number"), primary_key=True)
    recorded_at = models.DateTimeField(_("recorded"), db_index=True)
    # What the clock read, if that was well before the last submission, whose date this one then kept.
    clock_time = models.DateTimeField(null=True, editable=False)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="submissions", verbose_name=_("author"))
    author_name = models.CharField(_("author"), max_length=150, blank=True)
    source = models.CharField(_("source"), max_length=20)
    note = models.CharField(_("note"), max_length=255, blank=True)
    first_event = models.BigIntegerField()
    stored = models.IntegerField(_("events stored"))
    hash = models.CharField(_("hash"), max_length=64)

    class Meta:
        indexes = [
            models.Index(fields=["clock_time"], name="submission_by_clock", condition=Q(clock_time__isnull=False))
        ]
        verbose_name = _("submission")
        verbose_name_plural = _("submissions")

    def __str__(self) -> str:
        return str(self.number)

    @classmethod
    def last_time(cls) -> datetime | None:
        """The date of the newest submission."""
        return cls.objects.order_by("-number").values_list("recorded_at", flat=True).first()

    @property
    def source_label(self) -> str:
        return wording.source_label(self.source)

    @property
    def event_ids(self) -> range:
        return range(self.first_event, self.first_event + self.stored)

    @property
    def events(self) -> "EventQuerySet":
        return Event.objects.filter(id__gte=self.event_ids.start, id__lt=self.event_ids.stop)


class EventQuerySet(models.QuerySet["Event"]):
    def in_force(self, position: int | None = None) -> Self:
        """Events neither corrected nor voided: now, or just after the submission numbered `position`."""
        # Everywhere else this number is `as_of`. Here its name is public.
        if position is None:
            return self.filter(amendment=None)
        standing = Q(amendment=None) | Q(amendment__submission__gt=position)
        return self.filter(standing, submission__lte=position)

    def for_user(self, user: User) -> Self:
        """The whole history of what the user may see."""
        if user.sees_everything:
            return self.all()
        devices = Device.objects.for_user(user)
        return self.filter(
            Q(device__in=devices) | Q(parent__in=devices) | Q(aircraft__in=Aircraft.objects.for_user(user))
        )

    def with_names(self) -> Self:
        return self.select_related(
            "aircraft",
            "aircraft_type",
            "device__type",
            "parent__type",
            "unit",
            "submission",
            "amendment",
            "replaces",
        )


class Event(models.Model):
    """One row of the journal. Only `records.journal.write` adds these, and nothing changes them."""

    id = models.BigIntegerField(_("number"), primary_key=True)
    # The hash chain guards this link. With a constraint, SQLite would scan all events for each new submission.
    submission = models.ForeignKey(
        Submission, models.PROTECT, related_name="+", db_index=False, db_constraint=False, verbose_name=_("submission")
    )
    kind = models.CharField(_("kind"), max_length=20, choices=kind_choices)
    start = models.DateTimeField(_("start"))
    end = models.DateTimeField(_("end"), null=True)
    aircraft = models.ForeignKey(
        Aircraft, models.PROTECT, null=True, related_name="events", db_index=False, verbose_name=_("aircraft")
    )
    aircraft_type = models.ForeignKey(
        AircraftType,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("aircraft type"),
    )
    device = models.ForeignKey(
        Device, models.PROTECT, null=True, related_name="events", db_index=False, verbose_name=_("device")
    )
    position = models.CharField(_("position"), max_length=64, blank=True)
    parent = models.ForeignKey(
        Device,
        models.PROTECT,
        null=True,
        related_name="module_events",
        db_index=False,
        verbose_name=_("parent device"),
    )
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("unit"))
    hours = models.FloatField(_("hours"), null=True)
    flights = models.IntegerField(_("flights"), null=True)
    code = models.CharField(_("code"), max_length=200, blank=True)
    reference = models.CharField(_("reference"), max_length=200, blank=True)
    description = models.TextField(_("description"), blank=True)
    # These four are null where they do not apply, which is how events from before they existed stay as they were.
    counts_text = models.TextField(null=True, editable=False)  # noqa: DJ001
    untimed = models.BooleanField(_("no clock times"), null=True, editable=False)
    approver = models.CharField(_("approver"), max_length=150, null=True)  # noqa: DJ001
    barred_missions = models.CharField(_("barred missions"), max_length=500, null=True)  # noqa: DJ001
    # Lets `zsl verify` name the altered row, not just its submission.
    checksum = models.BigIntegerField(editable=False)

    objects = EventQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["aircraft", "kind", "start"], name="event_by_aircraft"),
            models.Index(fields=["device", "kind", "start"], name="event_by_device", condition=Q(device__isnull=False)),
            models.Index(fields=["parent"], name="event_by_parent", condition=Q(parent__isnull=False)),
            models.Index(fields=["start", "id"], name="event_by_start"),
            models.Index(
                fields=["device"],
                name="event_with_device_counts",
                condition=Q(device__isnull=False, counts_text__isnull=False),
            ),
        ]
        verbose_name = _("event")
        verbose_name_plural = _("events")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("event", args=[self.pk])

    @property
    def counts(self) -> Counts:
        """Its amounts by counter."""
        return decoded(self.counts_text)

    @property
    def code_label(self) -> str:
        return wording.code_label(self.kind, self.code)

    @property
    def subject(self) -> Device | Aircraft | None:
        return self.device or self.aircraft

    @property
    def in_force(self) -> bool:
        return not hasattr(self, "amendment")


class Amendment(models.Model):
    """Takes an event out of force: a correction when it has a replacement, or else a void."""

    event = models.OneToOneField(
        Event, models.PROTECT, primary_key=True, related_name="amendment", verbose_name=_("event")
    )
    replacement = models.OneToOneField(
        Event, models.PROTECT, null=True, related_name="replaces", verbose_name=_("replacement")
    )
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="amendments", verbose_name=_("submission"))
    reason = models.CharField(_("reason"), max_length=500)

    class Meta:
        verbose_name = _("correction or void")
        verbose_name_plural = _("corrections and voids")

    def __str__(self) -> str:
        return self.reason


class Stay(models.Model):
    """A stored placement: a span in which an item kept one holder and place. The write path derives these.

    As with events, it is about the device when it has one, and else about the aircraft.
    The class keeps the name under which it was released.
    """

    backed_up = False

    device = models.ForeignKey(Device, models.CASCADE, null=True, related_name="stays")
    aircraft = models.ForeignKey(Aircraft, models.CASCADE, null=True, related_name="stays")
    aircraft_type = models.ForeignKey(AircraftType, models.PROTECT, null=True, related_name="+", db_index=False)
    parent = models.ForeignKey(Device, models.CASCADE, null=True, related_name="module_stays")
    position = models.CharField(max_length=64, blank=True)
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+", db_index=False)
    start = models.DateTimeField()
    end = models.DateTimeField(null=True)
    # Counts the item's receipts from 0: nothing carries over from one life to the next as a transition.
    life = models.SmallIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.device or self.aircraft} {self.start:%Y-%m-%d}"


class FlightPack(models.Model):
    """An aircraft's flights in force, packed by `records.journal.flights`. Derived, like placements."""

    backed_up = False

    aircraft = models.OneToOneField(Aircraft, models.CASCADE, primary_key=True, related_name="+")
    spans = models.BinaryField()
    # What flights state beyond their clock times, and the names of the counters among that.
    stated = models.BinaryField(default=b"")
    counters = models.JSONField(default=list)
    # Set by a rebuild. The pack stays in use until it has been made anew from the journal.
    doubted = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.aircraft)
