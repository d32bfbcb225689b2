"""The forecast of a system: its capability, missions and failures in each year ahead, and its next failure."""

import math

import numpy as np

from analytics.methods import system_forecast as method
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.forecast_inputs import hours_in
from analytics.methods.rate_trend import RateTrend, fit_trend
from analytics.missions.capability import calculator_for, heading
from analytics.missions.definition import Definition
from analytics.missions.layout import YEAR
from analytics.missions.outlook.past import Past, read_past, whole_years
from analytics.missions.outlook.results import MissionOutlook, PositionOutlook, SystemOutlook, SystemOutlookYear
from analytics.missions.results import CapabilityYear
from analytics.missions.selection import Selection
from analytics.reports.forms import Asked
from analytics.reports.results import Estimate
from records.accounts.models import User
from records.journal import times

RUNS = 2000
# Jeffreys' prior for the whole system's rate, which its positions share.
PRIOR_FAILURES = 0.5
FEWEST_AIRCRAFT_YEARS = 10
UNKNOWN: Estimate = {"value": None, "low": None, "high": None}

FEW_YEARS = gettext_noop("Years of single aircraft on record: %(count)s. With so few, the bands are too narrow.")
FOLLOWS_TREND = gettext_noop(
    "The failure rate at the position %(name)s has changed by a factor of %(factor).3g a year. "
    "The forecast assumes that this goes on."
)
IGNORES_TREND = gettext_noop("The failure rate at the position %(name)s has a clear trend, which is left out here.")
NO_FAILURE = Note(gettext_noop("No failure is on record, so the time to the next one cannot be predicted."))


def build(user: User, asked: Asked) -> SystemOutlook:
    """The forecast of a system. The same records always give the same figures."""
    chosen = Selection(user, asked)
    result: SystemOutlook = {
        **heading(chosen),
        "horizon": asked["horizon"],
        "confidence": asked["confidence"],
        "rates": asked["rates"],
        "aircraft_count": None,
        "recorded": _recorded(chosen),
        "years": [],
        "positions": [],
        "next_failure": None,
        "warnings": [],
        "reasons": {},
    }
    try:
        past = read_past(chosen)
    except Refusal as refusal:
        result["reasons"] = dict.fromkeys(["aircraft_count", "years", "positions", "next_failure"], refusal.note)
        return result
    first = min(times.local(chosen.until).year, (asked["to"] or times.LAST_YEAR) + 1)
    runs = _Runs(chosen.definition, past, np.arange(first, first + asked["horizon"]), asked)
    result["aircraft_count"] = past.aircraft_count
    result["years"] = [runs.year(index) for index in range(asked["horizon"])]
    result["positions"] = [runs.position(index) for index in range(len(chosen.definition.names))]
    result["warnings"] = runs.warnings()
    if past.failures.any():
        daily = 24 * past.use @ runs.rates[:, 0]
        fleet_days = runs.wait(daily * past.aircraft_count)
        result["next_failure"] = {"aircraft_days": runs.wait(daily), "fleet_days": fleet_days}
    else:
        result["reasons"]["next_failure"] = NO_FAILURE
    if not past.failures.any(0).all():
        result["reasons"]["positions.operating_hours_to_failure"] = NO_FAILURE
    return result


def _recorded(chosen: Selection) -> list[CapabilityYear]:
    calculator, combinations = calculator_for(chosen), whole_years(chosen, chosen.combinations)
    found: list[CapabilityYear] = []
    for year in np.unique(combinations[:, YEAR]).astype(int).tolist():
        rows = combinations[combinations[:, YEAR] == year], chosen.elements[chosen.elements[:, YEAR] == year]
        found.append({"year": year, **calculator.period(*rows)})
    return found


def _clear_trend(past: Past, position: int) -> RateTrend | None:
    try:
        trend = fit_trend(past.years, past.failures[:, position], past.operating_hours[:, position])
    except Refusal:
        return None
    return trend if trend.is_clear else None


class _Runs:
    """Draws of what the records leave in doubt. `change` and `rates` are by position, year ahead and run."""

    def __init__(self, definition: Definition, past: Past, years: np.ndarray, asked: Asked) -> None:
        self.definition, self.past, self.years = definition, past, years
        self.edges = (1 - asked["confidence"]) / 2, (1 + asked["confidence"]) / 2
        self.random = np.random.default_rng(0)
        self.follows_trends = asked["rates"] == "trend"
        self.trends = [_clear_trend(past, index) for index in range(len(definition.names))]
        self.shares = method.draw_shares(self.random, RUNS, past.hours)
        drawn = [
            method.draw_rates(
                self.random,
                RUNS,
                failures=past.failures[:, index].sum() + PRIOR_FAILURES / len(self.trends),
                past_years=past.years,
                hours=past.operating_hours[:, index],
                years=years,
                trend=trend if self.follows_trends else None,
            )
            for index, trend in enumerate(self.trends)
        ]
        self.change = np.array([one.change for one in drawn])
        self.rates = np.array([one.pooled * one.change for one in drawn])

    def year(self, index: int) -> SystemOutlookYear:
        definition, masks, year = self.definition, self.past.masks, int(self.years[index])
        is_down, rates = definition.bits(masks), self.rates[:, index]
        shares = method.shifted_shares(self.shares, is_down, self.change[:, index])
        missions: list[MissionOutlook] = []
        for mission, needs, able in zip(
            definition.missions, definition.structures, definition.capable(masks), strict=True
        ):
            lasts = np.exp(-rates * mission.hours)
            readiness = method.mission_readiness(needs, definition.names, shares[:, able], is_down[able], lasts)
            capable_share = self.share(shares[:, able].sum(1))
            missions.append({"name": mission.name, "capable_share": capable_share, "readiness": self.share(readiness)})
        expected = self.past.aircraft_count * hours_in(year) * self.past.use @ rates
        low, high = np.quantile(self.random.poisson(expected), self.edges, method="inverted_cdf").tolist()
        return {
            "year": year,
            "full": self.share(shares[:, masks == 0].sum(1)),
            "total_readiness": self.share(shares[:, np.isin(masks, definition.state_masks)].sum(1)),
            "failures": {"value": float(expected.mean()), "low": low, "high": high},
            "missions": missions,
        }

    def position(self, index: int) -> PositionOutlook:
        rates, trend = self.rates[index, 0], self.trends[index]
        failures, hours = round(self.past.failures[:, index].sum()), float(self.past.operating_hours[:, index].sum())
        return {
            "name": self.definition.names[index],
            "failures": failures,
            "operating_hours": hours,
            "yearly_factor": math.exp(trend.slope) if trend and self.follows_trends else 1.0,
            "failure_rate": self.band(rates) if hours else UNKNOWN,
            "operating_hours_to_failure": self.wait(rates) if failures else UNKNOWN,
        }

    def warnings(self) -> list[Note]:
        found = list(self.past.warnings)
        if (count := self.past.hours.shape[0]) < FEWEST_AIRCRAFT_YEARS:
            found.append(Note(FEW_YEARS, {"count": count}))
        for name, trend in zip(self.definition.names, self.trends, strict=True):
            if trend:
                text = FOLLOWS_TREND if self.follows_trends else IGNORES_TREND
                found.append(Note(text, {"name": name, "factor": math.exp(trend.slope)}))
        return found

    def band(self, values: np.ndarray) -> Estimate:
        low, high = np.quantile(values, self.edges).tolist()
        return {"value": float(values.mean()), "low": low, "high": high}

    def share(self, values: np.ndarray) -> Estimate:
        return self.band(values.clip(0, 1))

    def wait(self, rates: np.ndarray) -> Estimate:
        low, high = (method.time_to_failure(rates, chance) for chance in self.edges)
        return {"value": method.time_to_failure(rates, 0.5), "low": low, "high": high}
