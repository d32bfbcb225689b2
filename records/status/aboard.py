"""What some aircraft carry at one moment. Hundreds of devices each, so only those that matter are read in full."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import partial

from django.db.models import QuerySet
from django.utils.functional import cached_property

from records.catalogue.models import Device
from records.common.bulk import batches, fetched, listed
from records.journal.models import Stay
from records.status.fitness import Fitness, judge
from records.status.leading import leading_devices
from records.status.limits import Limit
from records.status.moment import Moment

NOTHING_AGAINST = Fitness()


@dataclass(slots=True)
class Fitted:
    """A device aboard. A module has the position of the device that it is inside."""

    device_id: int
    type_id: int
    position: str
    is_module: bool
    fitness: Fitness
    _aboard: "Aboard"

    @property
    def device(self) -> Device:
        """Its row, with its type."""
        return self._aboard.device(self.device_id)


class Aboard:
    """`fitted` and `leading_limits` are by the id of an aircraft."""

    def __init__(self, fittings: QuerySet[Stay], moment: Moment, expected: Collection[str]) -> None:
        """The devices in the `expected` positions, named in lower case, are the ones that pages go on to name."""
        self._moment = moment
        rows = fetched(fittings.values_list("device", "aircraft", "device__type", "parent", "position"))
        self._aircraft_of = {device: aircraft for device, aircraft, _type, _parent, _position in rows}
        ids = listed(self._aircraft_of)
        self._devices = Device.objects.filter(pk__in=ids)
        self._named: dict[int, Device] = {}

        leading = partial(leading_devices, aircraft_of=self._aircraft_of, day=moment.day)
        limits = moment.limits(self._devices, choose=leading)
        self.leading_limits = self._by_aircraft(limits)
        parents = {device: parent for device, _aircraft, _type, parent, _position in rows if parent}
        fitnesses = judge(ids, parents, limits, moment.at)

        wanted = set(fitnesses)
        self.fitted: dict[int, list[Fitted]] = defaultdict(list)
        places = {device: (parent, position) for device, _aircraft, _type, parent, position in rows}
        for device, aircraft, type_id, parent, position in rows:
            is_module = parent is not None
            while parent is not None:
                parent, position = places[parent]
            fitness = fitnesses.get(device, NOTHING_AGAINST)
            self.fitted[aircraft].append(Fitted(device, type_id, position, is_module, fitness, self))
            if position.casefold() in expected:
                wanted.add(device)
        self._name(wanted)

    def device(self, pk: int) -> Device:
        """One of the devices. Asking for any but those expected or unfit reads all the rest."""
        if pk not in self._named:
            self._name(self._aircraft_of.keys() - self._named.keys())
        return self._named[pk]

    @cached_property
    def limits(self) -> dict[int, list[Limit]]:
        """Every limit of every device, by the id of its aircraft."""
        return self._by_aircraft(self._moment.limits(self._devices))

    def _name(self, device_ids: Iterable[int]) -> None:
        for ids in batches(device_ids):
            self._named |= Device.objects.select_related("type").in_bulk(ids)

    def _by_aircraft(self, limits: list[Limit]) -> dict[int, list[Limit]]:
        found = defaultdict(list)
        for limit in limits:
            # A device may have been installed since the placements were read.
            if limit.item.pk in self._aircraft_of:
                found[self._aircraft_of[limit.item.pk]].append(limit)
        return found
