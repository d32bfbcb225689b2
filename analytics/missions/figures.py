"""Every capability figure of one period, from its measured rows."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from itertools import compress

import numpy as np

from analytics.methods import capability
from analytics.methods.errors import Note, gettext_noop
from analytics.missions.definition import Definition, Standing
from analytics.missions.layout import (
    AIRCRAFT,
    DEVICE,
    DOWN,
    FAILURES,
    FIT,
    FLOWN,
    LOST,
    POSITION,
    SECONDS,
    summed,
)
from analytics.missions.results import CapabilityPeriod, MissionFigures, PositionFigures, StandingHours, StateFigures
from records.journal.times import HOUR

NO_HOURS = Note(gettext_noop("No aircraft was on record in this period."))
NO_RATE = gettext_noop("No operating hours were recorded for the position %(name)s, so it has no failure rate.")

Rates = dict[str, float | None]


@dataclass(frozen=True)
class FigureCalculator:
    """Works out a system's capability figures from measured rows."""

    definition: Definition
    mission_hours: float
    # Devices whose failures are counted against calendar hours.
    on_calendar: Collection[int]

    def period(self, combinations: np.ndarray, elements: np.ndarray) -> CapabilityPeriod:
        """A period's figures. Each `reasons` says, by key, why a figure beside it is null."""
        definition = self.definition
        down, waiting, seconds = summed(combinations[:, DOWN:], SECONDS - DOWN).T
        hours = seconds / HOUR
        total = float(hours.sum())
        positions = self._positions(down, hours, elements)
        rates = {position["name"]: position["failure_rate"] for position in positions}
        spent = _standing_hours(definition.standing(down, waiting), hours)
        states = self._states(down, hours, rates)
        shares = [state["share"] or 0 for state in states]
        weights = [state.weight for state in definition.states]
        summary = capability.capability(shares, np.ones(len(shares)), weights)
        unlisted = ~np.isin(down, definition.state_masks)
        missing = [] if total else ["total_readiness", "weighted_readiness", "unlisted_share", "shares"]
        return {
            "aircraft_count": len(np.unique(combinations[:, AIRCRAFT])),
            "hours": total,
            "total_readiness": summary.total if total else None,
            "weighted_readiness": summary.weighted if total else None,
            "unlisted_share": _share(hours[unlisted].sum(), total),
            "shares": {
                "full": _share(spent["full"], total),
                "partial": _share(spent["partial"], total),
                "maintenance": _share(spent["maintenance"], total),
                "parts": _share(spent["parts"], total),
                "not_capable": _share(spent["not_capable"], total),
            },
            "standing_hours": spent,
            "states": states,
            "missions": self._missions(down, hours, rates),
            "positions": positions,
            "reasons": dict.fromkeys(missing, NO_HOURS),
        }

    def _positions(self, down: np.ndarray, hours: np.ndarray, elements: np.ndarray) -> list[PositionFigures]:
        names = self.definition.names

        def by_position(values: np.ndarray) -> list[float]:
            return np.bincount(elements[:, POSITION].astype(int), values, len(names)).tolist()

        on_calendar = np.isin(elements[:, DEVICE], list(self.on_calendar))
        operating = by_position(np.where(on_calendar, elements[:, FIT], elements[:, FLOWN]) / HOUR)
        failures, lost = by_position(elements[:, FAILURES]), by_position(elements[:, LOST:].sum(1) / HOUR)
        down_hours = hours @ self.definition.bits(down)
        found: list[PositionFigures] = []
        for index, name in enumerate(names):
            rate = failures[index] / operating[index] if operating[index] else None
            missing = ["failure_rate", "reliability"] if rate is None else []
            found.append(
                {
                    "name": name,
                    "down_hours": float(down_hours[index]),
                    "lost_hours": lost[index],
                    "operating_hours": operating[index],
                    "failures": round(failures[index]),
                    "failure_rate": rate,
                    "reliability": None if rate is None else math.exp(-rate * self.mission_hours),
                    "reasons": dict.fromkeys(missing, Note(NO_RATE, {"name": name})),
                }
            )
        return found

    def _states(self, down: np.ndarray, hours: np.ndarray, rates: Rates) -> list[StateFigures]:
        """Each state's figures. Its reliability R_m is the chance that all that works in state m lasts the mission."""
        total = hours.sum()
        shares, reliabilities = [], []
        found: list[StateFigures] = []
        unknown = None if total else NO_HOURS
        for state, mask in zip(self.definition.states, self.definition.state_masks, strict=True):
            working = [name for name in rates if name not in state.down]
            spent, unrated = float(hours[down == mask].sum()), _unrated(rates, working)
            reliability = None if unrated else math.exp(-self.mission_hours * sum(rates[n] or 0 for n in working))
            shares.append(_share(spent, total) or 0)
            reliabilities.append(reliability or 0)
            # A state in which no time was spent adds nothing, whatever its reliability.
            unknown = unknown or (unrated if spent else None)
            readiness = capability.capability(shares, reliabilities).operational_readiness[-1]
            reasons = {"share": None if total else NO_HOURS, "reliability": unrated, "operational_readiness": unknown}
            found.append(
                {
                    "hours": spent,
                    "share": _share(spent, total),
                    "reliability": reliability,
                    "operational_readiness": None if unknown else float(readiness),
                    "reasons": {key: reason for key, reason in reasons.items() if reason},
                }
            )
        return found

    def _missions(self, down: np.ndarray, hours: np.ndarray, rates: Rates) -> list[MissionFigures]:
        """Each mission's figures, over every combination that occurred, whether or not it is a listed state."""
        definition, total = self.definition, hours.sum()
        is_down, listed = definition.bits(down), np.isin(down, definition.state_masks)
        failed = [set(compress(rates, row)) for row in is_down.tolist()]
        found: list[MissionFigures] = []
        for mission, needs, capable, barred in zip(
            definition.missions, definition.structures, definition.capable(down), definition.barred(down), strict=True
        ):
            ever_working = (~is_down[capable]).any(0)
            used = [name for name in compress(rates, ever_working) if name in needs.components]
            unknown = _unrated(rates, used) if total else NO_HOURS
            readiness = in_listed_states = None
            reasons = {}
            if unknown:
                reasons = dict.fromkeys(["readiness", "readiness_in_listed_states"], unknown)
            else:
                lasts = {name: math.exp(-(rate or 0) * mission.hours) for name, rate in rates.items()}
                # No position is of use to a mission while it is barred.
                useless = [set(rates) if is_barred else names for names, is_barred in zip(failed, barred, strict=True)]
                solved = capability.mission(needs, (hours / total).tolist(), useless, lasts)
                readiness = solved.readiness
                in_listed_states = _share(hours[listed] @ solved.reliabilities[listed], total)
            if not total:
                reasons["capable_share"] = NO_HOURS
            found.append(
                {
                    "name": mission.name,
                    "capable_share": _share(hours[capable].sum(), total),
                    "lost_hours": float(hours[~capable].sum()),
                    "readiness": readiness,
                    "readiness_in_listed_states": in_listed_states,
                    "reasons": reasons,
                }
            )
        return found


def _standing_hours(standing: np.ndarray, hours: np.ndarray) -> StandingHours:
    def spent(kind: Standing) -> float:
        return float(hours[standing == kind.value].sum())

    return {
        "full": spent(Standing.FULL),
        "partial": spent(Standing.PARTIAL),
        "maintenance": spent(Standing.MAINTENANCE),
        "parts": spent(Standing.PARTS),
        "not_capable": spent(Standing.MAINTENANCE) + spent(Standing.PARTS),
    }


def _share(part: float, whole: float) -> float | None:
    return min(float(part / whole), 1.0) if whole else None


def _unrated(rates: Rates, names: list[str]) -> Note | None:
    return next((Note(NO_RATE, {"name": name}) for name in names if rates[name] is None), None)
