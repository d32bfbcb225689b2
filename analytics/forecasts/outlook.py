"""The forecast report: the recorded years, the years to come, and the back-test."""

import numpy as np
from scipy import special

from analytics.failures.answers import estimate
from analytics.forecasts.ageing import NOT_FOLLOWED, described
from analytics.forecasts.past import Past, read_past
from analytics.forecasts.results import (
    BackTest,
    BackTestCheck,
    Coverage,
    ForecastBasis,
    ForecastHeading,
    ForecastResult,
    ForecastYear,
    RecordedYear,
)
from analytics.forecasts.stamps import Progress, Source, silent
from analytics.methods import forecast as method
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.forms import Asked
from analytics.reports.results import Estimate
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


def build(user: User, asked: Asked, progress: Progress = silent) -> ForecastResult:
    """The forecast report. Where the records are too thin, `reasons` says what is missing."""
    source = Source.fixed(user, asked)
    past = read_past(source)
    progress(0.3)
    settings = {name: asked[name] for name in ("mission_hours", "confidence", "seed")}
    result: ForecastResult = {
        **heading(source),
        "runs": RUNS,
        "recorded": recorded(past, asked["mission_hours"]),
        "basis": None,
        "years": [],
        "back_test": None,
        "warnings": list(past.caveats),
        "reasons": {},
    }
    try:
        basis = past.basis()
        forecast = method.forecast(
            basis,
            years=years_ahead(source, basis),
            runs=RUNS,
            progress=lambda share: progress(0.3 + 0.3 * share),
            **settings,
        )
    except Refusal as refusal:
        return {**result, "reasons": dict.fromkeys(["basis", "years", "back_test"], refusal.note)}
    result |= {"basis": summary(past, basis), "years": by_year(past, forecast), "warnings": warnings(past, forecast)}
    try:
        tested = method.back_test(
            past.years,
            past.service_interval,
            progress=lambda share: progress(0.6 + 0.4 * share),
            ageing=past.ageing,
            **settings,
        )
    except Refusal as refusal:
        return {**result, "reasons": {"back_test": refusal.note}}
    return {**result, "back_test": _judged(past, tested, asked["confidence"])}


def heading(source: Source) -> ForecastHeading:
    """What a forecast or a scenario was asked, and its stamp."""
    asked = source.asked
    return {
        **source.question(),
        "horizon": asked["horizon"],
        "mission_hours": asked["mission_hours"],
        "confidence": asked["confidence"],
        "seed": asked["seed"],
        "rate": asked.get("rate", "records"),
        **source.stamp("forecast"),
    }


def years_ahead(source: Source, basis: method.Basis) -> int:
    """The running year comes on top of the whole years asked for."""
    running = basis.first_year == times.local(source.until).year
    return source.asked["horizon"] + running


def recorded(past: Past, mission_hours: float) -> list[RecordedYear]:
    """The whole years on record, under the forecast's names."""
    rows: list[RecordedYear] = []
    for year in past.years:
        figures = method.observed(year, mission_hours)
        reasons = {name: NO_OPERATION for name in FIGURES if name not in figures}
        reasons |= _withheld(past)
        given = {name: value for name, value in figures.items() if name not in reasons}
        rows.append(
            {
                "year": year.year,
                "functional_readiness": given.get("functional_readiness"),
                "task_reliability": given.get("task_reliability"),
                "operational_readiness": given.get("operational_readiness"),
                "failures": given.get("failures"),
                "services": given.get("services"),
                "depot_hours": given.get("depot_hours"),
                "reasons": reasons,
            }
        )
    return rows


def _withheld(past: Past) -> dict[str, Note]:
    whole = {name: ALL_CODES_ONLY for name in FIGURES if past.code and name not in OF_A_CODE}
    return whole | ({"depot_hours": HANDED_OVER} if past.handed_over else {})


def by_year(past: Past, forecast: method.Forecast) -> list[ForecastYear]:
    """A forecast as a row for each year."""
    return bands_by_year(past, forecast.years, forecast.figures, forecast.reasons)


def bands_by_year(
    past: Past, years: tuple[int, ...], figures: dict[str, method.Band | None], reasons: dict[str, Note]
) -> list[ForecastYear]:
    """Turn a band for each figure into a row for each year."""
    reasons = reasons | _withheld(past)

    def at(name: str, index: int) -> Estimate | None:
        band = None if name in reasons else figures[name]
        return estimate(band.mean[index], band.low[index], band.high[index]) if band else None

    return [
        {
            "year": year,
            "functional_readiness": at("functional_readiness", index),
            "task_reliability": at("task_reliability", index),
            "operational_readiness": at("operational_readiness", index),
            "failures": at("failures", index),
            "services": at("services", index),
            "depot_hours": at("depot_hours", index),
            "reasons": reasons,
        }
        for index, year in enumerate(years)
    ]


def warnings(past: Past, forecast: method.Forecast) -> list[Note]:
    """What a reader must know about this forecast."""
    few = [FEW_YEARS] if len(past.years) < method.FEWEST_PAST_YEARS else []
    narrowed = [Note(NARROWED, {"code": past.code})] if past.code else []
    distinct_reasons = {note.text: note for note in forecast.reasons.values()}
    return [
        *narrowed,
        *forecast.warnings,
        *few,
        *_doubts_on_ageing(past, forecast),
        *distinct_reasons.values(),
        *past.caveats,
    ]


def _doubts_on_ageing(past: Past, forecast: method.Forecast) -> list[Note]:
    """A warning if ageing is found but not followed, or a trend is followed to ages far beyond those seen."""
    if past.pattern and past.pattern.fits_badly:
        return [NOT_FOLLOWED]
    basis = past.basis()
    if not (ageing := basis.ageing) or ageing.renews:
        return []
    each_year = float(np.mean(basis.operating_hours)) * basis.devices / len(ageing.ages)
    too_far = ageing.fitted.extrapolation(max(ageing.ages) + each_year * len(forecast.years))
    return [too_far] if too_far else []


def summary(past: Past, basis: method.Basis) -> ForecastBasis:
    """What the forecast rests on."""
    down_hours = np.add(basis.waiting_hours, basis.repair_hours)
    return {
        "first_year": past.years[0].year,
        "last_year": past.years[-1].year,
        "code": past.code,
        "devices": basis.devices,
        "failures": sum(basis.failures.values()),
        "operating_hours": basis.exposure,
        "hours_per_device": float(np.mean(basis.operating_hours)),
        "mean_down_hours": float(down_hours.mean()) if down_hours.size else None,
        "service_interval_days": past.service_interval and past.service_interval / 24,
        "service_source": past.service_source,
        "ageing": described(past.pattern, basis.ageing) if past.pattern and basis.ageing else None,
    }


def _judged(past: Past, tested: method.BackTest, confidence: float) -> BackTest:
    checks = [check for check in tested.checks if check.figure not in _withheld(past)]
    coverage: list[Coverage] = []
    for name in FIGURES:
        if hits := [check.inside for check in checks if check.figure == name]:
            narrow = bool(special.bdtr(sum(hits), len(hits), confidence) < SURPRISE)
            coverage.append({"figure": name, "years": len(hits), "inside": sum(hits), "too_narrow": narrow})
    return {"coverage": coverage, "checks": [_check_row(check) for check in checks]}


def _check_row(check: method.Check) -> BackTestCheck:
    return {
        "year": check.year,
        "figure": check.figure,
        "actual": check.actual,
        "mean": check.mean,
        "low": check.low,
        "high": check.high,
        "inside": check.inside,
    }
