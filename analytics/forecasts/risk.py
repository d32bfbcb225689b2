"""Each device's chance of failing in its next hours of operation."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, bounded, estimate, estimate_of, parameters_of, table_of
from analytics.failures.caveats import caveats
from analytics.failures.charts import MOST_BARS
from analytics.failures.history import HANDS_ON, Life
from analytics.failures.lives import Lives
from analytics.failures.overview import rate
from analytics.forecasts.results import DeviceRisk, RiskResult
from analytics.forecasts.stamps import Source
from analytics.methods import life as life_models
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FEW_FAILURES, TOO_FEW, LifeFit
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from analytics.reports.results import Estimate
from records.accounts.models import User
from records.catalogue.models import Device
from records.common.files.tables import Column, Table
from records.common.web.charts import Chart, Series
from records.timelines.activities import Activity

UNFIT = Note(gettext_noop("It has already failed, or is in repair."))
ONLY_UPPER = Note(gettext_noop("No failure has been recorded, so there is only an upper bound."))
BY_AGE = Note(
    gettext_noop(
        "The chance depends on the hours run since the last failure or overhaul (a Weibull model). "
        "Either is taken to make a device as good as new."
    )
)
ALIKE = Note(gettext_noop("The records do not show that age matters, so every working device has the same chance."))


def build(user: User, asked: Asked) -> RiskResult:
    """The report on each device's chance of failing."""
    source = Source.fixed(user, asked)
    lives = source.lives()
    fitted = _ageing(lives, asked["confidence"])
    chance = _chances(lives, fitted, asked["hours"], asked["confidence"])
    serials = dict(Device.objects.for_user(user).filter(type=asked["device_type"]).values_list("id", "serial"))
    why = ONLY_UPPER if lives.operating_hours else NO_OPERATION
    rows = [
        _row(life, serials[life.device], chance, why)
        for life in source.held_now(lives).devices
        if life.device in serials
    ]
    rows.sort(key=lambda row: (-(row["chance"]["value"] or 0), -row["since_failure"], row["serial"]))
    count = len(lives.rated_failures)
    warnings = [Note(TOO_FEW, {"failures": count})] if 0 < count < FEW_FAILURES else []
    if fitted and rows:
        oldest = max(row["since_failure"] for row in rows)
        if too_far := fitted.extrapolation(oldest + asked["hours"]):
            warnings.append(too_far)
    model: Literal["weibull", "exponential"] | None
    if fitted:
        model, meaning = "weibull", [fitted.verdict, BY_AGE]
    elif count and lives.operating_hours:
        model, meaning = "exponential", [ALIKE]
    else:
        model, meaning = None, [why]
    return {
        **source.question(),
        "hours": asked["hours"],
        "confidence": asked["confidence"],
        **source.stamp("failure-risk"),
        "failures": len(lives.failures),
        "operating_hours": lives.operating_hours,
        "model": model,
        "parameters": parameters_of(fitted) if fitted else None,
        "meaning": meaning,
        "devices": rows,
        "warnings": [*warnings, *caveats(lives)],
    }


def _ageing(lives: Lives, confidence: float) -> LifeFit | None:
    """A Weibull fit, where there are enough failures and its shape clearly differs from 1."""
    if lives.sample and lives.sample.failures >= FEW_FAILURES:
        with suppress(Refusal):
            fitted = life_models.fit(lives.sample, "weibull", confidence)
            return None if fitted.verdict == life_models.AGELESS else fitted
    return None


def _chances(lives: Lives, fitted: LifeFit | None, hours: float, confidence: float) -> Callable[[float], Estimate]:
    if fitted:
        return lambda age: estimate_of(fitted.chance_of_failing(age, hours))

    def chance(per_hour: float | None) -> float | None:
        return -math.expm1(-per_hour * hours) if per_hour else None

    rates = rate(len(lives.rated_failures), lives.operating_hours, confidence)
    alike = estimate(chance(rates["value"]), chance(rates["low"]), chance(rates["high"]))
    return lambda _age: alike


def _row(life: Life, serial: str, chance: Callable[[float], Estimate], why: Note) -> DeviceRisk:
    unfit = life.present in (Activity.FAILED, *HANDS_ON)
    found = estimate() if unfit else chance(life.since_failure)
    return {
        "device": life.device,
        "serial": serial,
        "activity": Activity(life.present or 0).slug,
        "age": life.age,
        "since_failure": life.since_failure,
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
    rows = [{**row, "doing": str(Activity[row["activity"].upper()].label)} for row in answer["devices"]]
    return table_of(_("Chance of failing"), columns, rows, link)


def chart(answer: Answer) -> Chart | None:
    """The devices most at risk, or None if no chance is known."""
    rows = [row for row in answer["devices"] if row["chance"]["value"] is not None][:MOST_BARS]
    if not rows:
        return None
    cards = [reverse("device", args=[row["device"]]) for row in rows]
    series = Series(_("Chance of failing"), [row["chance"]["value"] for row in rows], links=cards)
    title = _("Devices most at risk")
    if answer["model"] != "weibull":
        title = _("Chance of failing: the same for every working device")
    return Chart(title, [row["serial"] for row in rows], [series], "bar", "percent", x_title=_("Serial number"))


def tables(answer: Answer) -> list[Table]:
    """The report as tables."""
    hours = f"{_('Next operating hours')}: {answer['hours']:g}"
    return [devices_table(answer), about(answer, hours, *answer["meaning"], *answer["warnings"])]
