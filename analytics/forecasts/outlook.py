"""The forecast report: the recorded years, the years to come, and the back-test."""

from typing import Any

import numpy as np
from scipy import special

from analytics.forecasts.past import Past, read_past
from analytics.forecasts.stamps import Progress, Source, silent
from analytics.methods import forecast as method
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.base import Answer
from records.accounts.models import User
from records.journal import times

RUNS = 2000
FIGURES = ("functional_readiness", "task_reliability", "operational_readiness", "failures", "services", "depot_hours")
OF_A_CODE = ("failures", "depot_hours")
# A band is called too narrow when so many misses would come by chance less often than this.
SURPRISE = 0.01
FEW_YEARS = Note(
    gettext_noop("There are fewer than three whole years of records, so the band is likely to be too narrow.")
)

HANDED_OVER = Note(
    gettext_noop("Devices are transferred for repair and service. Choose all units to see the depot load.")
)
ALL_CODES_ONLY = Note(gettext_noop("This figure is not given for a single failure code."))
NARROWED = gettext_noop(
    "Only failures coded %(code)s count, and depot load is their diagnosis and repair. "
    "Clear the code to see readiness and services."
)


def build(user: User, asked: dict[str, Any], progress: Progress = silent) -> Answer:
    source = Source.fixed(user, asked)
    past = read_past(source)
    progress(0.3)
    settings = {name: asked[name] for name in ("mission_hours", "confidence", "seed")}
    answer = source.heading("forecast") | {"runs": RUNS, "recorded": recorded(past, asked["mission_hours"])}
    answer |= {"basis": None, "years": [], "back_test": None, "warnings": [], "reasons": {}}
    try:
        basis = past.basis()
        told = method.forecast(
            basis,
            years=years_ahead(source, basis),
            runs=RUNS,
            progress=lambda share: progress(0.3 + 0.3 * share),
            **settings,
        )
    except Refusal as refusal:
        return answer | {"reasons": dict.fromkeys(["basis", "years", "back_test"], refusal.note)}
    answer |= {"basis": summary(past, basis), "years": by_year(past, told), "warnings": warnings(past, told)}
    try:
        tested = method.back_test(
            past.years, past.service_interval, progress=lambda share: progress(0.6 + 0.4 * share), **settings
        )
    except Refusal as refusal:
        return answer | {"reasons": {"back_test": refusal.note}}
    return answer | {"back_test": _judged(past, tested, asked["confidence"])}


def years_ahead(source: Source, basis: method.Basis) -> int:
    """The running year comes on top of the whole years asked for."""
    running = basis.first_year == times.local(source.until).year
    return source.asked["horizon"] + running


def recorded(past: Past, mission_hours: float) -> list[dict[str, Any]]:
    rows = []
    for year in past.years:
        figures = method.observed(year, mission_hours)
        reasons = {name: NO_OPERATION for name in FIGURES if name not in figures}
        reasons |= _withheld(past)
        shown = {name: None if name in reasons else figures[name] for name in FIGURES}
        rows.append({"year": year.year, **shown, "reasons": reasons})
    return rows


def _withheld(past: Past) -> dict[str, Note]:
    whole = {name: ALL_CODES_ONLY for name in FIGURES if past.code and name not in OF_A_CODE}
    return whole | ({"depot_hours": HANDED_OVER} if past.handed_over else {})


def by_year(past: Past, told: method.Forecast) -> list[dict[str, Any]]:
    return bands_by_year(past, told.years, told.figures, told.reasons)


def bands_by_year(
    past: Past, years: tuple[int, ...], figures: dict[str, method.Band | None], reasons: dict[str, Note]
) -> list[dict[str, Any]]:
    def at(band: method.Band | None, index: int) -> dict[str, float] | None:
        return {"value": band.mean[index], "low": band.low[index], "high": band.high[index]} if band else None

    reasons = reasons | _withheld(past)
    return [
        {
            "year": year,
            **{name: None if name in reasons else at(figures[name], index) for name in FIGURES},
            "reasons": reasons,
        }
        for index, year in enumerate(years)
    ]


def warnings(past: Past, told: method.Forecast) -> list[Note]:
    few = [FEW_YEARS] if len(past.years) < method.FEWEST_PAST_YEARS else []
    narrowed = [Note(NARROWED, {"code": past.code})] if past.code else []
    return [*narrowed, *told.warnings, *few, *{note.text: note for note in told.reasons.values()}.values()]


def summary(past: Past, basis: method.Basis) -> dict[str, Any]:
    """What the forecast rests on."""
    return {
        "first_year": past.years[0].year,
        "last_year": past.years[-1].year,
        "code": past.code,
        "devices": basis.devices,
        "failures": sum(basis.failures.values()),
        "operating_hours": basis.exposure,
        "hours_per_device": np.mean(basis.operating_hours),
        "mean_down_hours": np.mean(np.add(basis.waiting_hours, basis.repair_hours)) if basis.repair_hours else None,
        "service_interval_days": past.service_interval and past.service_interval / 24,
        "service_source": past.service_source,
    }


def _judged(past: Past, tested: method.BackTest, confidence: float) -> dict[str, Any]:
    checks = [check for check in tested.checks if check.figure not in _withheld(past)]
    coverage = []
    for name in FIGURES:
        if hits := [check.inside for check in checks if check.figure == name]:
            narrow = special.bdtr(sum(hits), len(hits), confidence) < SURPRISE
            coverage.append({"figure": name, "years": len(hits), "inside": sum(hits), "too_narrow": narrow})
    return {"coverage": coverage, "checks": [vars(check) | {"inside": check.inside} for check in checks]}
