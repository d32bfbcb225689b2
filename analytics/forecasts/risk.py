"""Each device's chance of failing in its next hours of operation."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, bounded, estimate, estimate_of, parameters_of, table_of
from analytics.failures.caveats import caveats
from analytics.failures.charts import MOST_BARS
from analytics.failures.history import HANDS_ON, Life
from analytics.failures.lives import Lives
from analytics.failures.overview import rate
from analytics.forecasts.ageing import POOR_FIT, Pattern, find_pattern
from analytics.forecasts.results import DeviceRisk, RiskResult
from analytics.forecasts.stamps import Source
from analytics.methods.ageing import expected_failures
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.life import FEW_FAILURES, TOO_FEW
from analytics.methods.likelihood_ratio import Region, region
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from analytics.reports.results import Estimate
from records.accounts.models import User
from records.catalogue.models import Device
from records.common.files.formats import formatted
from records.common.files.tables import Column, Table
from records.common.web.charts import Chart, Series
from records.timelines.activities import Activity

UNFIT = Note(gettext_noop("It has already failed, or is in repair."))
ONLY_UPPER = Note(gettext_noop("No failure has been recorded, so there is only an upper bound."))
HELD_CONSTANT = Note(gettext_noop("The rate is held constant, as asked, so every working device has the same chance."))
ALIKE = Note(gettext_noop("The records do not show that age matters, so every working device has the same chance."))


def build(user: User, asked: Asked) -> RiskResult:
    """The report on each device's chance of failing."""
    source = Source.fixed(user, asked)
    lives = source.lives()
    hours, confidence, constant = asked["hours"], asked["confidence"], asked["rate"] == "constant"
    pattern = None if constant else find_pattern(lives, confidence)
    likely = region(pattern.sample, pattern.fitted) if pattern else None
    chance = _chances(lives, pattern, likely, hours, confidence)
    serials = dict(Device.objects.for_user(user).filter(type=asked["device_type"]).values_list("id", "serial"))
    why = ONLY_UPPER if lives.operating_hours else NO_OPERATION
    rows = [
        _row(life, serials[life.device], pattern, chance, why)
        for life in source.held_now(lives).devices
        if life.device in serials
    ]
    rows.sort(key=lambda row: (-(row["chance"]["value"] or 0), -row["since_failure"], row["serial"]))
    count = len(lives.rated_failures)
    warnings = [Note(TOO_FEW, {"failures": count})] if 0 < count < FEW_FAILURES else []
    working = [row for row in rows if row["reasons"].get("chance") != UNFIT]
    ages = [row["model_age"] or 0.0 for row in working]
    if pattern and ages and (too_far := pattern.fitted.extrapolation(max(ages) + hours)):
        warnings.append(too_far)
    if pattern and pattern.fits_badly:
        warnings.append(POOR_FIT)
    chances = [row["chance"]["value"] for row in working if row["chance"]["value"] is not None]
    model: Literal["weibull", "power-law", "exponential"] | None
    if pattern:
        model, meaning = pattern.model, pattern.meaning
    elif count and lives.operating_hours:
        model, meaning = "exponential", [HELD_CONSTANT if constant else ALIKE]
    else:
        model, meaning = None, [why]
    return {
        **source.question(),
        "hours": asked["hours"],
        "confidence": asked["confidence"],
        **source.stamp("failure-risk"),
        "failures": len(lives.failures),
        "operating_hours": lives.operating_hours,
        "rate": asked["rate"],
        "expected_failures": _expected(lives, pattern, likely, ages, hours, confidence),
        "expected_to_fail": sum(chances) if chances else None,
        "model": model,
        "renewed_by": pattern.renewed_by if pattern else None,
        "parameters": parameters_of(pattern.fitted) if pattern else None,
        "meaning": meaning,
        "devices": rows,
        "warnings": [*warnings, *caveats(lives)],
    }


def _expected(
    lives: Lives, pattern: Pattern | None, likely: Region | None, ages: list[float], hours: float, confidence: float
) -> Estimate:
    """The failures expected if working devices of these ages each run `hours`."""
    if not ages:
        return estimate()
    if not pattern:
        rates = rate(len(lives.rated_failures), lives.operating_hours, confidence)
        edges = rates["value"], rates["low"], rates["high"]
        return estimate(*(per_hour * hours * len(ages) if per_hour else None for per_hour in edges))
    under = partial(expected_failures, ages, hours, renews=bool(pattern.renewed_by))
    if likely:
        return estimate_of(likely.bounded(under))
    theta = pattern.fitted.theta
    return estimate(float(under(np.exp(theta[:1]), theta[1:])[0]))


def _chances(
    lives: Lives, pattern: Pattern | None, likely: Region | None, hours: float, confidence: float
) -> Callable[[float], Estimate]:
    if pattern:
        bounds = likely if likely and pattern.sample.failures < FEW_FAILURES else pattern.fitted
        return lambda age: estimate_of(bounds.chance_of_failing(age, hours))

    def chance(per_hour: float | None) -> float | None:
        return -math.expm1(-per_hour * hours) if per_hour else None

    rates = rate(len(lives.rated_failures), lives.operating_hours, confidence)
    alike = estimate(chance(rates["value"]), chance(rates["low"]), chance(rates["high"]))
    return lambda _age: alike


def _row(
    life: Life, serial: str, pattern: Pattern | None, chance: Callable[[float], Estimate], why: Note
) -> DeviceRisk:
    unfit = life.present in (Activity.FAILED, *HANDS_ON)
    model_age = pattern.age_of(life) if pattern else None
    found = estimate() if unfit else chance(model_age or 0.0)
    return {
        "device": life.device,
        "serial": serial,
        "activity": Activity(life.present or 0).slug,
        "age": life.age,
        "since_failure": life.since_failure,
        "model_age": model_age,
        "failures": len(life.failures),
        "chance": found,
        "reasons": {"chance": UNFIT if unfit else why} if found["value"] is None else {},
    }


def devices_table(answer: Answer, link: Linker | None = None) -> Table:
    """The devices, the likeliest to fail first."""
    columns = [
        Column("serial", _("Serial number")),
        Column("doing", _("What it is doing")),
        Column("age", _("Operating hours since new"), "hours"),
        Column("failures", _("Failures"), "count"),
        Column("since_failure", _("Hours since its last failure or overhaul"), "hours"),
        *bounded("chance", _("Chance of failing"), "percent"),
    ]
    if answer["renewed_by"] == "service":
        columns.insert(-3, Column("model_age", _("Hours since its last failure, service or overhaul"), "hours"))
    rows = [{**row, "doing": str(Activity[row["activity"].upper()].label)} for row in answer["devices"]]
    return table_of(_("Chance of failing"), columns, rows, link)


def fleet_sentence(answer: Answer) -> str:
    """The failures to expect in the whole fleet, or "" if that is not known."""
    expected = answer["expected_failures"]
    if expected["value"] is None:
        return ""
    values = {edge: formatted(value, "hours") for edge, value in expected.items()}
    values |= {"hours": formatted(answer["hours"], "exact"), "devices": formatted(answer["expected_to_fail"], "hours")}
    sentence = _(
        "Failures expected if every working device, spares included, runs %(hours)s h: %(value)s "
        "(%(low)s to %(high)s). Devices expected to fail at least once: %(devices)s."
    )
    return sentence % values


def chart(answer: Answer) -> Chart | None:
    """The devices most at risk, or None if no chance is known."""
    rows = [row for row in answer["devices"] if row["chance"]["value"] is not None][:MOST_BARS]
    if not rows:
        return None
    cards = [reverse("device", args=[row["device"]]) for row in rows]
    series = Series(_("Chance of failing"), [row["chance"]["value"] for row in rows], links=cards)
    title = _("Devices most at risk")
    if answer["model"] == "exponential":
        title = _("Chance of failing: the same for every working device")
    return Chart(title, [row["serial"] for row in rows], [series], "bar", "percent", x_title=_("Serial number"))


def tables(answer: Answer) -> list[Table]:
    """The report as tables."""
    hours = f"{_('Next operating hours')}: {answer['hours']:g}"
    return [
        devices_table(answer),
        about(answer, hours, fleet_sentence(answer), *answer["meaning"], *answer["warnings"]),
    ]
