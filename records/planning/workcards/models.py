from typing import Self, cast

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from simple_history.models import HistoricalRecords

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Item, ItemModel, Unit
from records.catalogue.names import tidy
from records.journal.kinds import SHAPES, Kind
from records.journal.models import Submission
from records.journal.renaming import items_merged
from records.planning.access import PlanQuerySet
from records.planning.bulletins.models import Bulletin
from records.planning.intervals.models import Interval

MAX_STEPS = 100
MAX_STEP_LENGTH = 500
KINDS = (Kind.REPAIR, Kind.SERVICE, Kind.MAINTENANCE, Kind.OVERHAUL, Kind.DIAGNOSIS, Kind.ACCEPTANCE, Kind.BULLETIN)
WORK = [(kind.value, kind.label) for kind in KINDS]


class CardState(models.TextChoices):
    OPEN = "open", pgettext_lazy("card state", "open")
    AWAITING = "awaiting", pgettext_lazy("card state", "awaiting second signature")
    SIGNED = "signed", pgettext_lazy("card state", "signed")
    CANCELLED = "cancelled", pgettext_lazy("card state", "cancelled")


class StepResult(models.TextChoices):
    DONE = "done", pgettext_lazy("step", "Done")
    SKIPPED = "not_applicable", pgettext_lazy("step", "Not applicable")


class CardTemplate(models.Model):
    """A card takes a copy of its template when it is opened, so a later change leaves it alone."""

    name = models.CharField(_("name"), max_length=200, unique=True)
    kind = models.CharField(_("kind of work"), max_length=20, choices=WORK)
    device_type = models.ForeignKey(
        DeviceType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("device type"),
        help_text=_("With neither type, the template suits every device."),
    )
    aircraft_type = models.ForeignKey(
        AircraftType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("aircraft type"),
        help_text=_("Give it for work on the aircraft itself."),
    )
    code = models.CharField(
        _("code"),
        max_length=200,
        blank=True,
        help_text=_("The event's code, such as that of the task which it clears."),
    )
    steps = models.TextField(pgettext_lazy("work card", "steps"), help_text=_("One step on each line."))
    needs_second_signer = models.BooleanField(_("needs a second signer"), default=False)
    active = models.BooleanField(pgettext_lazy("planning", "in use"), default=True)
    history = HistoricalRecords()

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        verbose_name = _("work card template")
        verbose_name_plural = _("work card templates")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.device_type_id and self.aircraft_type_id:
            raise ValidationError({"aircraft_type": _("Give a device type or an aircraft type, not both.")})
        if self.aircraft_type_id and self.kind in KINDS and not SHAPES[self.kind].aircraft:
            raise ValidationError({"kind": _("Work on an aircraft is maintenance, an overhaul or a bulletin.")})
        if len(self.step_texts) > MAX_STEPS or any(len(text) > MAX_STEP_LENGTH for text in self.step_texts):
            message = _("A template holds up to %(steps)s steps of up to %(length)s characters.")
            raise ValidationError({"steps": message % {"steps": MAX_STEPS, "length": MAX_STEP_LENGTH}})

    @property
    def step_texts(self) -> list[str]:
        """The steps, without blank lines."""
        return [text for line in self.steps.splitlines() if (text := tidy(line))]


class WorkCardQuerySet(models.QuerySet["WorkCard"]):
    def for_user(self, user: User) -> Self:
        """The cards of the devices and aircraft that the user may see."""
        if user.sees_everything:
            return self.all()
        return self.filter(_about(Device.objects.for_user(user)) | _about(Aircraft.objects.for_user(user)))

    def about(self, items: models.QuerySet[Device] | models.QuerySet[Aircraft]) -> Self:
        """The cards of these devices or aircraft, with those of the twins that were merged into them."""
        return self.filter(_about(items))

    def of(self, item: Item) -> Self:
        """The cards of one device or aircraft."""
        return self.about(type(item).objects.filter(pk=item.pk))

    def workable_by(self, user: User) -> Self:
        """The depot works on any card; a unit on its own cards, while it holds the item."""
        if user.at_depot:
            return self.all()
        held = Q(device__unit=F("unit")) | Q(aircraft__unit=F("unit"))
        return self.filter(held, unit__in=user.unit_ids) if user.may_record else self.none()

    def awaiting(self, user: User) -> Self:
        """Cards that lack only a second signature, which this user may give."""
        return self.workable_by(user).filter(state=CardState.AWAITING).exclude(signed_by=user)

    def unfinished(self) -> Self:
        """Those that are neither signed off nor cancelled."""
        return self.filter(state__in=[CardState.OPEN, CardState.AWAITING])

    def with_names(self) -> Self:
        """Load what a list of cards shows."""
        items = "device__type", "device__merged_into__type", "aircraft__type", "aircraft__merged_into__type"
        return self.select_related(*items, "unit", "opened_by", "interval", "revision__bulletin", "submission")


def _about(items: models.QuerySet[Device] | models.QuerySet[Aircraft]) -> Q:
    if items.model is Device:
        return Q(device__in=items) | Q(device__merged_into__in=items)
    return Q(aircraft__in=items) | Q(aircraft__merged_into__in=items)


class WorkCard(models.Model):
    """Only the functions of `opening`, `editing` and `signing` change a card. Every version stays in `history`."""

    year = models.PositiveSmallIntegerField(_("year"))
    sequence = models.PositiveIntegerField(_("number"))
    version = models.PositiveIntegerField(pgettext_lazy("work card", "version"), default=1)
    state = models.CharField(
        pgettext_lazy("work card", "state"), max_length=10, choices=CardState, default=CardState.OPEN, db_index=True
    )
    # It has one of these two. On a finished card, that may be a twin which has since been merged away: see `item`.
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="work_cards", verbose_name=_("device"))
    aircraft = models.ForeignKey(
        Aircraft, models.PROTECT, null=True, related_name="work_cards", verbose_name=_("aircraft")
    )
    # Who does the work, which need not be who holds the item.
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+", verbose_name=_("unit"))
    template = models.ForeignKey(
        CardTemplate, models.PROTECT, null=True, related_name="cards", verbose_name=_("work card template")
    )
    interval = models.ForeignKey(
        "planning.Interval", models.PROTECT, null=True, related_name="cards", verbose_name=_("interval or life limit")
    )
    revision = models.ForeignKey(
        "planning.Revision", models.PROTECT, null=True, related_name="cards", verbose_name=_("bulletin revision")
    )
    title = models.CharField(pgettext_lazy("planning", "title"), max_length=200)
    kind = models.CharField(_("kind of work"), max_length=20, choices=WORK)
    code = models.CharField(_("code"), max_length=200, blank=True)
    needs_second_signer = models.BooleanField(_("needs a second signer"), default=False)
    opened_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("opened by"))
    opened_at = models.DateTimeField(_("opened at"))

    started_at = models.DateTimeField(_("work began"))
    finished_at = models.DateTimeField(_("work ended"), null=True)
    # [{text, result, note, by}] and [{id, name, number, serial, quantity}]: one row holds a whole version.
    steps = models.JSONField(pgettext_lazy("work card", "steps"), default=list)
    parts = models.JSONField(_("parts used"), default=list)
    findings = models.TextField(pgettext_lazy("work card", "findings"), blank=True)

    # The names are as they stood at signing.
    signed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("signed by"))
    signed_name = models.CharField(_("signature"), max_length=310, blank=True)
    signed_at = models.DateTimeField(_("signed at"), null=True)
    countersigned_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=_("second signer")
    )
    countersigned_name = models.CharField(_("second signature"), max_length=310, blank=True)
    countersigned_at = models.DateTimeField(_("second signature at"), null=True)
    # A `Snapshot`, taken by the first signature. Cards that release 1.0.0 signed have none.
    snapshot = models.JSONField(null=True)
    submission = models.ForeignKey(
        Submission, models.PROTECT, null=True, related_name="+", verbose_name=_("submission")
    )
    # Why it was cancelled, or last sent back for rework.
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    reason_name = models.CharField(_("reason given by"), max_length=310, blank=True)
    reason_at = models.DateTimeField(_("reason given at"), null=True)
    history = HistoricalRecords()

    objects = WorkCardQuerySet.as_manager()

    class Meta:
        ordering = ["-year", "-sequence"]
        constraints = [models.UniqueConstraint(fields=["year", "sequence"], name="work_card_number")]
        verbose_name = _("work card")
        verbose_name_plural = _("work cards")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("work-card", args=[self.pk])

    @property
    def number(self) -> str:
        """The number that people know it by, such as KP/2024/0007."""
        return f"KP/{self.year}/{self.sequence:04}"

    @property
    def item(self) -> Item:
        """The device or aircraft that has the card's work in its history."""
        item = self.device or self.aircraft
        assert item
        return cast(Item, item.merged_into or item)

    @property
    def source(self) -> Interval | Bulletin | None:
        """The task or bulletin that it is for, if any."""
        return self.revision.bulletin if self.revision else self.interval

    @property
    def needs_depot(self) -> bool:
        """Whether its task can be signed off only by the depot."""
        return bool(self.interval and self.interval.needs_depot)

    @property
    def is_unfinished(self) -> bool:
        """Whether it is neither signed off nor cancelled."""
        return self.state in (CardState.OPEN, CardState.AWAITING)

    @property
    def code_is_free(self) -> bool:
        """Elsewhere the code says which task or revision was done, and the card was opened for that."""
        return self.kind in (Kind.REPAIR, Kind.DIAGNOSIS, Kind.ACCEPTANCE)

    @property
    def numbered_steps(self) -> list[dict[str, object]]:
        """The steps, each with its number from 1."""
        return [{"number": number, **step} for number, step in enumerate(self.steps, 1)]

    @property
    def event_ids(self) -> range:
        """The ids of the events that signing it wrote."""
        return self.submission.event_ids if self.submission else range(0)


@receiver(items_merged)
def follow_merge(sender: ItemModel, twin: int, into: int, **_signal: object) -> None:
    """Give a twin's unfinished cards to the item that stayed, each as a new version. Finished ones are not touched."""
    column = "device_id" if sender is Device else "aircraft_id"
    for card in WorkCard.objects.unfinished().select_for_update().filter(Q((column, twin))):
        setattr(card, column, into)
        card.version += 1
        card.save()
