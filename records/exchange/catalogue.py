"""The settings of units and types that travel in a manifest. What the receiving site already has stays as it is."""

from collections.abc import Collection

from django.core.exceptions import ValidationError

from records.accounts.models import User
from records.catalogue.models import AircraftType, Counter, DeviceType, Named, Unit, WeightedCounter
from records.catalogue.weights import BUILT_IN_MEASURES
from records.common.messages import Message
from records.errors import Refused
from records.exchange import layout


def described(device_types: Collection[str]) -> dict[str, object]:
    """The catalogue's part of a manifest, with the weighted counters of these types."""
    weighted = WeightedCounter.objects.filter(device_type__name__in=device_types)
    with_limit = AircraftType.objects.filter(max_flight_hours__isnull=False)
    return {
        "depots": list(Unit.objects.filter(is_depot=True).values_list("name", flat=True)),
        "device_types": list(DeviceType.objects.values("name", "description", "part_number", "clock")),
        "aircraft_types": list(with_limit.values("name", "max_flight_hours")),
        "weighted_counters": [
            {"device_type": device_type, "counter": counter, "weights": weights}
            for device_type, counter, weights in weighted.values_list("device_type__name", "counter__name", "weights")
        ],
    }


def describe_new_names(actor: User, manifest: layout.Manifest, created: dict[str, list[str]]) -> None:
    """Give the units and types that an import `created` the settings that they have at the sending site."""
    device_types = {entry.name: entry.model_dump() for entry in manifest.device_types}
    for device_type in DeviceType.objects.filter(name__in=created["device_types"]):
        _change(actor, device_type, device_types.get(device_type.name, {}))
    aircraft_types = {entry.name: entry.model_dump() for entry in manifest.aircraft_types}
    for aircraft_type in AircraftType.objects.filter(name__in=created["aircraft_types"]):
        _change(actor, aircraft_type, aircraft_types.get(aircraft_type.name, {}))
    for unit in Unit.objects.filter(name__in=created["units"]):
        _change(actor, unit, {"is_depot": unit.name in manifest.depots})


def add_weighted_counters(actor: User, manifest: layout.Manifest) -> list[str]:
    """Define those that this site has no weights for, and return their names."""
    added = []
    for entry in manifest.weighted_counters:
        device_type = DeviceType.named(entry.device_type)
        if not device_type:
            continue
        try:
            weighted = WeightedCounter(device_type=device_type, counter=_counter(actor, entry.counter))
            if WeightedCounter.objects.filter(device_type=device_type, counter=weighted.counter).exists():
                continue
            for part in entry.weights:
                if part not in BUILT_IN_MEASURES:
                    _counter(actor, part)
            weighted.weights = entry.weights
            weighted.clean()
        except ValidationError as error:
            message = Message(
                "weights_do_not_fit",
                "The file's weighted counter “%(name)s” cannot be added here. %(cause)s",
                name=f"{entry.device_type}: {entry.counter}",
                cause=error.messages[0],
            )
            raise Refused(message) from None
        actor.answers_for(weighted)
        weighted.save()
        added.append(str(weighted))
    return added


def _change(actor: User, entry: Named, values: dict[str, object]) -> None:
    if any(getattr(entry, name) != value for name, value in values.items()):
        vars(entry).update(values)
        actor.answers_for(entry)
        entry.save()


def _counter(actor: User, name: str) -> Counter:
    if known := Counter.named(name):
        return known
    counter = Counter(name=name)
    counter.full_clean()
    actor.answers_for(counter)
    counter.save()
    return counter
