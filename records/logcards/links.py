"""A history names aircraft and devices that other units hold now. Those get no link."""

from collections.abc import Iterable
from typing import Any

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.files.tables import Cell
from records.journal.models import Event

Subject = Aircraft | Device | Event


class Links:
    """Which of `subjects` the user may open, found with at most one query for each model."""

    def __init__(self, user: User, subjects: Iterable[Subject | None]) -> None:
        named = {subject for subject in subjects if subject}
        if user.sees_everything:
            # An item whose only receipt was voided has no unit, and no page.
            self.open = {subject for subject in named if isinstance(subject, Event) or subject.unit_id}
            return
        self.open = set()
        models: list[Any] = [Aircraft, Device, Event]
        for model in models:
            by_id = {subject.pk: subject for subject in named if isinstance(subject, model)}
            allowed = model.objects.for_user(user).filter(pk__in=by_id).values_list("pk", flat=True)
            self.open.update(by_id[pk] for pk in allowed)

    @classmethod
    def of_events(cls, user: User, events: Iterable[Event]) -> "Links":
        """The links for events and for everything that they name."""
        return cls(user, (subject for e in events for subject in (e, e.aircraft, e.device, e.parent)))

    def url(self, subject: Subject | None) -> str:
        """The subject's address, or "" if the user may not open it."""
        return subject.get_absolute_url() if subject and subject in self.open else ""

    def cell(self, subject: Subject | None) -> Cell:
        """The subject's name, linked if the user may open it."""
        return Cell(str(subject) if subject else "", self.url(subject))
