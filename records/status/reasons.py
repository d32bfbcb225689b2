"""The reasons for which an aircraft is grounded or restricted, or a device is unfit."""

from dataclasses import dataclass
from datetime import date

from django.db import models
from django.urls import reverse
from django.utils.translation import pgettext_lazy

from records.catalogue.models import Device


class Status(models.TextChoices):
    """Whether an aircraft may fly."""

    GROUNDED = "grounded", pgettext_lazy("aircraft status", "grounded")
    RESTRICTED = "restricted", pgettext_lazy("aircraft status", "restricted")
    SERVICEABLE = "serviceable", pgettext_lazy("aircraft status", "serviceable")


class Code(models.TextChoices):
    """What sort of reason it is, the gravest first."""

    LIFE_EXPIRED = "life_expired", pgettext_lazy("status reason", "life expired")
    OVERDUE = "overdue", pgettext_lazy("status reason", "overdue")
    BULLETIN_OVERDUE = "bulletin_overdue", pgettext_lazy("status reason", "bulletin overdue")
    OPEN_DEFECT = "open_defect", pgettext_lazy("status reason", "open defect")
    DEFERRAL_EXPIRED = "deferral_expired", pgettext_lazy("status reason", "deferral expired")
    IN_WORK = "in_work", pgettext_lazy("status reason", "in work")
    ESSENTIAL_POSITION = "essential_position", pgettext_lazy("status reason", "essential position down")
    DEFERRED = "deferred", pgettext_lazy("status reason", "deferred defect")
    DEVICE_DOWN = "device_down", pgettext_lazy("status reason", "device down")
    EMPTY_POSITION = "empty_position", pgettext_lazy("status reason", "empty position")
    IN_TOLERANCE = "in_tolerance", pgettext_lazy("status reason", "within tolerance")
    ADVISORY = "advisory", pgettext_lazy("status reason", "advisory task due")
    # These two are reasons of a device alone. Its aircraft has `device_down` for them.
    FAILED_TEST = "failed_test", pgettext_lazy("status reason", "failed its test")
    MODULE_UNFIT = "module_unfit", pgettext_lazy("status reason", "module unfit")


# Past one of these, a device is unfit and its aircraft is grounded.
PAST_LIMIT = frozenset({Code.LIFE_EXPIRED, Code.OVERDUE, Code.BULLETIN_OVERDUE})
GROUNDING = PAST_LIMIT | {Code.OPEN_DEFECT, Code.DEFERRAL_EXPIRED, Code.IN_WORK, Code.ESSENTIAL_POSITION}


@dataclass(frozen=True)
class Reason:
    """One reason, with the records behind it. It is about the aircraft itself unless it has a device or a position."""

    code: Code
    # The task, bulletin, defect or fault, as people named it.
    subject: str = ""
    device: Device | None = None
    position: str = ""
    since: date | None = None
    event: int | None = None
    interval: int | None = None
    bulletin: int | None = None
    # The page of the record, where it is not an event's.
    page: str = ""

    @property
    def grounds(self) -> bool:
        """Whether an aircraft with it may not fly."""
        return self.code in GROUNDING

    @property
    def details(self) -> str:
        """What it is about, on one line."""
        return " · ".join(filter(None, [self.position, str(self.device or ""), self.subject]))

    @property
    def message(self) -> str:
        """The reason in words."""
        return ": ".join(filter(None, [str(self.code.label), self.details]))

    @property
    def url(self) -> str:
        """The page that shows the records behind it."""
        return self.page or (reverse("event", args=[self.event]) if self.event else "")


def gravest_first(reason: Reason) -> tuple[int, date, str]:
    """A key that sorts reasons by their code, and then by age."""
    return list(Code).index(reason.code), reason.since or date.max, reason.details
