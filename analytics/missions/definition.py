"""A system as plain values, and what follows from a set of positions being down: a mask, with a bit for each."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from django.conf import settings
from django.db import models
from django.db.models import Prefetch
from django.utils.translation import gettext_lazy as _

from analytics.methods.structures import Structure, at_least, series
from analytics.missions.layout import LAYOUT
from analytics.missions.models import Fitment, Mission, Position, System
from records.catalogue.models import DeferralCategory
from records.catalogue.names import folded
from records.status.positions import Expected

# A mask has a bit for each position and each mission, and is stored in the 53 bits of a double.
MAX_POSITIONS, MAX_STATES, MAX_MISSIONS, MAX_CONDITIONS = 40, 40, 12, 4


class Standing(models.TextChoices):
    """Whether an aircraft can fly all its missions, some or none, and if none, why."""

    FULL = "full", _("Fully capable")
    PARTIAL = "partial", _("Partly capable")
    MAINTENANCE = "maintenance", _("Not capable: maintenance")
    PARTS = "parts", _("Not capable: waiting for parts")


class Definition:
    """A system with its positions, states and missions, read once."""

    def __init__(self, system: System, deferral_days: Mapping[str, int | None]) -> None:
        self.system = system
        self._deferral_days = sorted(deferral_days.items())
        self.positions = list(system.positions.all())
        self.states = list(system.states.all())
        self.missions = list(system.missions.all())
        self.aircraft_types = [fitment.aircraft_type for fitment in system.fitments.all()]
        self.type_ids = sorted(kind.pk for kind in self.aircraft_types)
        self.names = [position.name for position in self.positions]
        self._index = {name.casefold(): index for index, name in enumerate(self.names)}
        self.state_masks = np.array([self.mask(state.down) for state in self.states], np.int64)

    @cached_property
    def basis(self) -> str:
        """Covers all that measuring depends on. States, weights and durations are applied when reading."""
        positions = [(position.name, position.device_type_id) for position in self.positions]
        missions = [(mission.name, self.conditions(mission)) for mission in self.missions]
        covered = LAYOUT, settings.TIME_ZONE, self.type_ids, positions, missions, self._deferral_days
        return hashlib.sha256(repr(covered).encode()).hexdigest()

    @cached_property
    def structures(self) -> list[Structure]:
        return [_structure(self.conditions(mission)) for mission in self.missions]

    def conditions(self, mission: Mission) -> list[tuple[int, list[str]]]:
        """How many of which positions a mission needs. It needs every position that is essential to flight too."""
        essential = [position.name for position in self.positions if position.essential]
        return [*_own_conditions(mission), (len(essential), essential)] if essential else _own_conditions(mission)

    def index(self, position: str) -> int | None:
        """The journal tells positions apart without regard to letter case."""
        return self._index.get(position.casefold())

    def accepts(self, index: int, device_type: int) -> bool:
        return self.positions[index].device_type_id in (None, device_type)

    def mask(self, names: Iterable[str]) -> int:
        return sum(1 << index for name in set(names) if (index := self.index(name)) is not None)

    def barred_mask(self, missions: Iterable[str]) -> int:
        """The bits that say that these missions are barred. They follow those of the positions."""
        barred = set(map(folded, missions))
        indexes = [index for index, mission in enumerate(self.missions) if folded(mission.name) in barred]
        return sum(1 << len(self.names) + index for index in indexes)

    def barred(self, masks: np.ndarray) -> np.ndarray:
        """By mission and mask: whether a deferral bars it."""
        shifts = len(self.names) + np.arange(len(self.missions))
        return (masks.astype(np.int64) >> shifts[:, None] & 1).astype(bool)

    def bits(self, masks: np.ndarray) -> np.ndarray:
        """For each mask, whether each position is in it."""
        return (masks.astype(np.int64)[:, None] >> np.arange(len(self.names)) & 1).astype(bool)

    def blockers(self, down: np.ndarray) -> np.ndarray:
        """By mission, mask and position: whether it is down and belongs to a condition that is not met."""
        is_down = self.bits(down)
        blocking = np.zeros((len(self.missions), *is_down.shape), bool)
        for found, mission in zip(blocking, self.missions, strict=True):
            for needed, names in self.conditions(mission):
                member = np.isin(self.names, names)
                unmet = (member & ~is_down).sum(1) < needed
                found |= unmet[:, None] & member & is_down
        return blocking

    def capable(self, down: np.ndarray) -> np.ndarray:
        """By mission and mask: whether it can be flown."""
        return (self.blockers(down).sum(2) == 0) & ~self.barred(down)

    def standing(self, down: np.ndarray, waiting: np.ndarray) -> np.ndarray:
        """An aircraft waits for parts when no mission could be flown even with all the other work done."""
        choices = [Standing.FULL.value, Standing.PARTIAL.value, Standing.MAINTENANCE.value]
        return np.select([down == 0, self._of_use(down), self._of_use(waiting)], choices, Standing.PARTS.value)

    def _of_use(self, down: np.ndarray) -> np.ndarray:
        return self.capable(down).sum(0) > 0 if self.missions else (down == 0) | np.isin(down, self.state_masks)


def structure(mission: Mission) -> Structure:
    """What a mission requires, as a reliability structure."""
    return _structure(_own_conditions(mission))


def _own_conditions(mission: Mission) -> list[tuple[int, list[str]]]:
    return [(condition["at_least"], condition["of"]) for condition in mission.requires]


def _structure(conditions: list[tuple[int, list[str]]]) -> Structure:
    return Structure(series(*(at_least(needed, *names) for needed, names in conditions)), where="")


def definitions(**which: object) -> list[Definition]:
    """Every system, or those that a filter picks, in a fixed number of queries."""
    systems = System.objects.filter(**which).prefetch_related(
        Prefetch("positions", Position.objects.select_related("device_type")),
        Prefetch("fitments", Fitment.objects.select_related("aircraft_type")),
        "states",
        "missions",
    )
    deferral_days = DeferralCategory.days_by_name() if systems else {}
    return [Definition(system, deferral_days) for system in systems]


def by_aircraft_type(defined: Iterable[Definition]) -> dict[int | None, Definition]:
    """A system with no positions yet says nothing about any aircraft."""
    return {pk: definition for definition in defined if definition.positions for pk in definition.type_ids}


def expected_positions() -> dict[int, list[Expected]]:
    """The positions of each aircraft type's system, for its status."""
    found: dict[int, list[Expected]] = {}
    rows = Position.objects.filter(system__fitments__isnull=False)
    columns = "system__fitments__aircraft_type", "name", "device_type", "essential"
    for type_id, name, device_type, essential in rows.values_list(*columns):
        found.setdefault(type_id, []).append(Expected(name, device_type, essential))
    return found


def mission_names(aircraft_type: int) -> list[str]:
    """The missions of an aircraft type's system, for a deferral to bar."""
    return list(Mission.objects.filter(system__fitments__aircraft_type=aircraft_type).values_list("name", flat=True))
