"""Every readiness figure of one period, from its tally rows."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.methods.errors import Note, gettext_noop
from analytics.methods.intervals import Interval, availability_interval, rate_interval
from analytics.methods.markov import solve
from analytics.readiness.results import Bounds, ReadinessLevels, ReadinessPeriod
from analytics.states.graph import Graph
from analytics.tallies.counting import AIRFRAME_WORK, CHANGES, FAILURES, FAILURES_WITHOUT_HOURS, RUN_ALONE, SECONDS
from records.catalogue.models import Clock
from records.journal.times import HOUR
from records.timelines.activities import COUNT, FIT, Activity

NO_HOURS = Note(gettext_noop("No device was on record in this period."))
NO_OPERATION = Note(gettext_noop("No operating hours were recorded in this period."))
MIXED_CLOCKS = Note(gettext_noop("Some of these devices count flight hours and others calendar hours."))
NO_POSITIONS = Note(gettext_noop("There are no aircraft positions to count for this choice."))
ALL_AIRFRAME_WORK = Note(gettext_noop("All this time went on the aircraft's own maintenance."))
NO_SPREAD = Note(gettext_noop("An interval needs both up time and down time."))


@dataclass(frozen=True)
class FigureCalculator:
    """Works out readiness figures for one state model, mission length and confidence level."""

    graph: Graph
    mission_hours: float
    confidence: float

    @cached_property
    def is_up(self) -> np.ndarray:
        """For each activity, 1 if the model counts it as up and else 0."""
        return self.graph.hours(np.eye(COUNT)) @ self.graph.up

    def period(
        self, total: np.ndarray, device_seconds: np.ndarray, clock: str | None, position_seconds: float = 0
    ) -> ReadinessPeriod:
        """A period's figures, from the sum of its rows and each device's seconds up and down.

        `clock` is None where the device types disagree. `position_seconds` is the time in which positions existed.
        """
        graph = self.graph
        hours = graph.hours(total[SECONDS]) / HOUR
        up, down = float(hours[graph.up].sum()), float(hours[~graph.up].sum())
        device_hours = device_seconds.compress(device_seconds.any(0), axis=1) / HOUR
        changes = total[CHANGES].reshape(COUNT, COUNT)
        counts, implied, off_graph = graph.changes(changes)
        failures = round(total[FAILURES])
        operating = _operating_hours(total, up, clock)
        # A calendar clock never stops, so its hours cannot be missing.
        unrated = round(total[FAILURES_WITHOUT_HOURS]) if clock == Clock.FLIGHT else 0
        rate = (failures - unrated) / operating if operating else None
        rate_bounds = rate_interval(failures - unrated, operating, self.confidence) if operating else None
        availability = self._availability(device_hours, changes)
        chain = solve(
            counts, graph.up, states=graph.codes, hours=hours, failure_rate=rate, mission_hours=self.mission_hours
        )

        observed = up / (up + down) if up + down else None
        airframe = float(total[AIRFRAME_WORK]) / HOUR
        own_readiness = self._without_airframe_work(up, down, airframe)
        task = chain.reliability_by_rate

        reasons = dict(chain.reasons)
        if observed is None:
            reasons |= dict.fromkeys(["readiness.observed", "levels"], NO_HOURS)
        if own_readiness is None:
            reasons["readiness.without_airframe_work"] = NO_HOURS if observed is None else ALL_AIRFRAME_WORK
        if not position_seconds:
            reasons["position_availability"] = NO_POSITIONS
        if availability is None:
            reasons["intervals.availability"] = NO_SPREAD if up + down else NO_HOURS
        if rate is None:
            why = MIXED_CLOCKS if clock is None else NO_OPERATION
            reasons |= dict.fromkeys(["failure_rate", "intervals.failure_rate", "task_reliability.by_rate"], why)
            reasons |= dict.fromkeys(["intervals.task_reliability", "operational_readiness.observed"], why)
        if clock is None:
            reasons["operating_hours"] = MIXED_CLOCKS
        return {
            "devices": device_hours.shape[1],
            "hours": hours,
            "up_hours": up,
            "down_hours": down,
            "airframe_hours": airframe,
            "operating_hours": operating,
            "failures": failures,
            "failures_without_hours": unrated,
            "failure_rate": rate,
            "counts": counts,
            "implied_passages": int(implied),
            "off_graph": int(off_graph),
            "intervals": {
                "availability": _bounds(availability),
                "failure_rate": _bounds(rate_bounds),
                "task_reliability": _bounds(self._task_bounds(rate_bounds)),
            },
            "probabilities": chain.probabilities,
            "embedded": chain.embedded,
            "mean_hours": chain.mean_hours,
            "limiting": chain.limiting,
            "readiness": {
                "observed": observed,
                "without_airframe_work": own_readiness,
                "by_time": chain.readiness_by_time,
                "by_counts": chain.readiness_by_counts,
            },
            "levels": _levels(total[SECONDS]),
            "position_availability": _filled_share(total, position_seconds),
            "task_reliability": {"by_rate": task, "by_counts": chain.reliability_by_counts},
            "operational_readiness": {
                "observed": None if observed is None or task is None else observed * task,
                "by_time": chain.operational_by_time,
                "by_counts": chain.operational_by_counts,
            },
            "reasons": reasons,
        }

    def _without_airframe_work(self, up: float, down: float, airframe: float) -> float | None:
        if self.is_up[Activity.MAINTENANCE]:
            up -= airframe
        else:
            down -= airframe
        return up / (up + down) if up + down > 0 else None

    def _task_bounds(self, rate: Interval | None) -> Interval | None:
        if rate is None:
            return None
        low, high = (math.exp(-edge * self.mission_hours) for edge in (rate.high, rate.low))
        return Interval(low, high, rate.method)

    def _availability(self, device_hours: np.ndarray, changes: np.ndarray) -> Interval | None:
        # Outages are counted between activities: a passage through the bridge that nobody logged is no outage.
        outages = round(self.is_up @ changes @ (1 - self.is_up))
        return availability_interval(device_hours[0], device_hours[1], outages, self.confidence)


def _levels(seconds: np.ndarray) -> ReadinessLevels | None:
    if not seconds.any():
        return None
    shares = seconds / seconds.sum()
    return {
        "immediate": float(shares[Activity.STANDBY] + shares[Activity.FLIGHT]),
        "initial": float(shares[Activity.STORED]),
        "not_ready": float(shares[max(FIT) + 1 :].sum()),
    }


def _filled_share(total: np.ndarray, position_seconds: float) -> float | None:
    fit_aboard = total[SECONDS][[Activity.STANDBY, Activity.FLIGHT]].sum() - total[RUN_ALONE]
    # Tallies that await recomputing may still count a position that is gone.
    return min(float(fit_aboard) / position_seconds, 1.0) if position_seconds else None


def _operating_hours(total: np.ndarray, up_hours: float, clock: str | None) -> float | None:
    if clock is None:
        return None
    if clock == Clock.CALENDAR:
        return up_hours
    return float(total[SECONDS][Activity.FLIGHT]) / HOUR


def _bounds(interval: Interval | None) -> Bounds | None:
    if interval is None:
        return None
    return {"low": interval.low, "high": interval.high, "method": interval.method}
