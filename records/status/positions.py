"""The positions that an aircraft should have filled."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from django.db.models import Max

from records.common.bulk import Epoch, fetched
from records.journal import times
from records.journal.models import Stay


class Expected(NamedTuple):
    """A position of the system that a type of aircraft carries."""

    name: str
    device_type: int | None = None
    # Whether no flight can be made without a fit device in it.
    essential: bool = False

    def accepts(self, device_type: int) -> bool:
        """Whether a device of this type fills it."""
        return self.device_type in (None, device_type)


# Each gives the positions of systems, by the id of an aircraft type. The subject that keeps systems adds its own.
SYSTEM_READERS: list[Callable[[], Mapping[int, Sequence[Expected]]]] = []

# By the id of an aircraft type, and then by the position's name in lower case.
Systems = dict[int | None, dict[str, Expected]]


def systems() -> Systems:
    """The positions that systems expect."""
    found: Systems = defaultdict(dict)
    for read in SYSTEM_READERS:
        for type_id, positions in read().items():
            found[type_id] |= {position.name.casefold(): position for position in positions}
    return found


def vacated(aircraft_ids: Collection[int], until: int) -> dict[int, dict[str, tuple[str, int]]]:
    """For each aircraft, by lower-case name: each position that a device had left, with its name and the last time."""
    left = Stay.objects.filter(aircraft__in=aircraft_ids, parent=None, end__lt=times.moment(until)).exclude(position="")
    rows = left.values_list("aircraft", "position").annotate(last=Epoch(Max("end"))).order_by("last")
    found: dict[int, dict[str, tuple[str, int]]] = defaultdict(dict)
    for aircraft, name, last in fetched(rows):
        found[aircraft][name.casefold()] = name, last
    return found
