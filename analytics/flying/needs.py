"""The spares and the depot work that a plan calls for."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from analytics.flying.falling_due import Due
from analytics.flying.past import Experience
from analytics.forecasts.turnaround import turnaround
from analytics.methods.life import FEW_FAILURES
from analytics.methods.spares import HOURS_PER_YEAR, spares_needed
from records.catalogue.models import Device
from records.status.fitness import fitness

FILL_RATE = 0.95


def spares(experience: Experience, due: list[Due], hours: float) -> list[dict[str, Any]]:
    """For each type of device that will come off: its removals in the plan, and the stock that they need."""
    squadron = experience.squadron
    years = sum(squadron.months.days) * 24 / HOURS_PER_YEAR
    stored = dict(Device.objects.loose().filter(unit=squadron.unit).values_list("pk", "type__name"))
    fit = Counter(stored[pk] for pk, state in fitness(list(stored)).items() if state.fit)
    by_type = experience.lives_by_type()
    rows = []
    for name in sorted(by_type.keys() | {row["device_type"] for row in due}):
        lives = by_type.get(name)
        removals = [one for one in lives.removals if one.takes_a_spare] if lives else []
        recorded = sum(one.unscheduled and one.has_hours for one in removals)
        planned = _visits(row for row in due if row["takes_a_spare"] and row["device_type"] == name)
        if not recorded and not planned:
            continue
        unplanned = recorded * hours / experience.hours if experience.hours else None
        days = turnaround(lives, removals).days if lives else None
        yearly = (planned + (unplanned or 0)) / years
        rows.append(
            {
                "device_type": name,
                "planned_removals": planned,
                "unplanned_removals": unplanned,
                "recorded_removals": recorded,
                "few_records": recorded < FEW_FAILURES,
                "turnaround_days": days,
                "needed": None if days is None else spares_needed(yearly, 1, days * 24, FILL_RATE).needed.spares,
                "fit_in_store": fit[name],
            }
        )
    return rows


def depot_load(
    experience: Experience, due: list[Due], needs: list[dict[str, Any]], hours: np.ndarray
) -> dict[str, Any]:
    """By month: the items that fall due at the depot, and the unplanned removals to expect."""
    planned = [_visits(row for row in due if row["at_depot"] and row["month"] == month) for month in range(len(hours))]
    recorded = sum(row["recorded_removals"] for row in needs)
    unplanned = hours * recorded / experience.hours if experience.hours else [None] * len(hours)
    return {"planned": planned, "unplanned": unplanned}


def _visits(rows: Iterable[Due]) -> int:
    """Tasks that fall due on one item in one month share a visit."""
    visits: Counter[tuple[int, str, str]] = Counter()
    for row in rows:
        key = row["month"], row["aircraft"], row["device"]
        visits[key] = max(visits[key], row["times"])
    return visits.total()
