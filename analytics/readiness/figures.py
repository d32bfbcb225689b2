"""Every readiness figure of one period, from its tally rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytics.calculators.markov import figures
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.intervals import availability_interval, rate_interval
from analytics.methods.markov import solve
from analytics.states.graph import Graph
from analytics.tallies.counting import CHANGES, FAILURES, SECONDS
from records.catalogue.models import Clock
from records.journal.times import HOUR
from records.timelines.activities import COUNT, Activity

NO_HOURS = Note(gettext_noop("No device was on record in this period."))
NO_OPERATION = Note(gettext_noop("No operating hours were recorded in this period."))
MIXED_CLOCKS = Note(gettext_noop("Some of these devices count flight hours and others calendar hours."))
NO_SPREAD = Note(gettext_noop("An interval needs both up time and down time."))


@dataclass(frozen=True)
class FigureCalculator:
    graph: Graph
    mission_hours: float
    confidence: float

    def period(self, total: np.ndarray, device_seconds: np.ndarray, clock: str | None) -> dict[str, Any]:
        """From the sum of its rows, and each device's seconds by activity. `clock` is None where types disagree."""
        graph = self.graph
        device_hours = graph.hours(device_seconds) / HOUR
        device_hours = device_hours[device_hours.any(1)]
        hours, failures = graph.hours(total[SECONDS]) / HOUR, round(total[FAILURES])
        counts, implied, off_graph = graph.changes(total[CHANGES].reshape(COUNT, COUNT))
        up, down = float(hours[graph.up].sum()), float(hours[~graph.up].sum())
        flown = float(total[SECONDS][Activity.FLIGHT]) / HOUR
        operating = None if clock is None else up if clock == Clock.CALENDAR else flown
        rate = failures / operating if operating else None

        chain = solve(
            counts,
            graph.up,
            states=graph.codes,
            hours=hours,
            failure_rate=rate,
            mission_hours=self.mission_hours,
        )
        model = figures(chain)
        model["readiness"] = {"observed": up / (up + down) if up + down else None, **model["readiness"]}
        # A passage through the bridge that nobody logged is no outage.
        fit = graph.hours(np.eye(COUNT)) @ graph.up > 0
        outages = round(total[CHANGES].reshape(COUNT, COUNT)[fit][:, ~fit].sum())
        availability = availability_interval(
            device_hours @ graph.up, device_hours @ ~graph.up, outages, self.confidence
        )

        if not up + down:
            model["reasons"]["readiness.observed"] = NO_HOURS
        if availability is None:
            model["reasons"]["intervals.availability"] = NO_SPREAD if up + down else NO_HOURS
        if rate is None:
            why = MIXED_CLOCKS if clock is None else NO_OPERATION
            model["reasons"] |= dict.fromkeys(
                ["failure_rate", "intervals.failure_rate", "task_reliability.by_rate"], why
            )
        if clock is None:
            model["reasons"]["operating_hours"] = MIXED_CLOCKS
        return {
            "devices": len(device_hours),
            "hours": hours,
            "up_hours": up,
            "down_hours": down,
            "operating_hours": operating,
            "failures": failures,
            "failure_rate": rate,
            "counts": counts,
            "implied_passages": implied,
            "off_graph": off_graph,
            "intervals": {
                "availability": availability and vars(availability),
                "failure_rate": vars(rate_interval(failures, operating, self.confidence)) if operating else None,
            },
            **model,
        }
