"""Watches the changes that go into a file, to tell which version it needs and which device types it is about."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q

from records.exchange import feed
from records.journal import indexes
from records.journal.kinds import EARLIER_WORK, Kind
from records.journal.times import HOUR

# The kinds that version 1 has. Every other one, present or future, needs a later version.
FIRST_KINDS = frozenset({
    Kind.RECEIVE, Kind.TRANSFER, Kind.INSTALL, Kind.REMOVE, Kind.FLIGHT, Kind.USAGE, Kind.MAINTENANCE, Kind.FAILURE,
    Kind.RELEASE, Kind.DIAGNOSIS, Kind.REPAIR, Kind.SERVICE, Kind.RETIRE, Kind.AWAITING_PARTS, Kind.ACCEPTANCE,
    Kind.SOFTWARE, Kind.BULLETIN,
})  # fmt: skip


class Contents:
    """What has passed through `watched`."""

    def __init__(self) -> None:
        # Whether release 1.0.0 would drop or miscount any of it.
        self.has_new = False
        self.device_types: set[str] = set()
        self._later_receipts = _later_receipts_with_readings()

    def watched(self, changes: Iterable[feed.Change]) -> Iterator[feed.Change]:
        """The same changes, taking note of each."""
        for change in changes:
            for event in filter(None, [change["event"], change["withdrawn"]]):
                self.has_new = self.has_new or self._is_new(event)
                if event["device_type"]:
                    self.device_types.add(event["device_type"])
            yield change

    def _is_new(self, event: Mapping[str, Any]) -> bool:
        if event["kind"] not in FIRST_KINDS or event["counts"] or event["untimed"]:
            return True
        if event["hours"] is None and event["flights"] is None:
            return False
        if event["kind"] == Kind.FLIGHT:
            return _differs_from_clock(event)
        return event["kind"] in EARLIER_WORK or event["number"] in self._later_receipts


def _differs_from_clock(flight: Mapping[str, Any]) -> bool:
    """Release 1.0.0 counts a timed flight once, and by its times."""
    if flight["flights"] not in (None, 1):
        return True
    by_clock = datetime.fromisoformat(flight["end"]) - datetime.fromisoformat(flight["start"])
    return flight["hours"] is not None and abs(flight["hours"] * HOUR - by_clock.total_seconds()) > 1


def _later_receipts_with_readings() -> set[int]:
    """Release 1.0.0 lets these lower a total."""
    same_item = Q(device=OuterRef("device")) | Q(aircraft=OuterRef("aircraft"), device=None)
    retired_before = indexes.of_kinds([Kind.RETIRE]).filter(same_item, start__lte=OuterRef("start"))
    stating = indexes.of_kinds([Kind.RECEIVE]).filter(Q(hours__isnull=False) | Q(flights__isnull=False))
    return set(stating.filter(Exists(retired_before)).values_list("id", flat=True))
