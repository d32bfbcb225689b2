"""The ZSŁ communication system. Its states and requirements follow the papers; weights and durations are assumed."""

from collections.abc import Iterable

from django.db import transaction

from analytics.missions.models import CapabilityState, Fitment, Mission, Position, System
from records.catalogue.models import AircraftType, DeviceType

NAME = "ZSŁ"
POSITIONS = {"server": "SK-1", "vhf": "RADIO-VHF", "uhf": "RADIO-UHF", "tactical": "RADIO-TAC", "panel": "PSŁ-1"}
STATES = [
    ("All fit", "Wszystko zdatne", [], 1.0),
    ("Server down", "Niezdatny serwer", ["server"], 0.8),
    ("Tactical radio down", "Niezdatna radiostacja taktyczna", ["tactical"], 0.6),
    ("Server and tactical radio down", "Niezdatne serwer i radiostacja taktyczna", ["server", "tactical"], 0.4),
]
MISSIONS = [("SAR", 2.0, ["vhf", "uhf"]), ("CSAR", 3.0, ["vhf", "uhf", "tactical"])]


@transaction.atomic
def apply_shipped(aircraft_types: Iterable[AircraftType]) -> System:
    """Give the system to those of the types that have none. A site's own changes to it are kept."""
    system = System.named(NAME) or _create()
    for kind in aircraft_types:
        Fitment.objects.get_or_create(aircraft_type=kind, defaults={"system": system})
    return system


def _create() -> System:
    system = System.objects.create(name=NAME)
    for name, expected in POSITIONS.items():
        # Where a site calls the type something else, any device will do.
        Position.objects.create(system=system, name=name, device_type=DeviceType.named(expected))
    for number, (title, title_pl, down, weight) in enumerate(STATES, 1):
        CapabilityState.objects.create(
            system=system, number=number, title=title, title_pl=title_pl, down=down, weight=weight
        )
    for name, hours, needed in MISSIONS:
        Mission.objects.create(
            system=system, name=name, hours=hours, requires=[{"at_least": len(needed), "of": needed}]
        )
    return system
