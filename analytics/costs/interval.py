"""The study of whether a type's interval is right, from its fitted life. It changes no interval."""

from dataclasses import replace
from statistics import fmean

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.costs import interval_presentation, wear
from analytics.failures.caveats import caveats
from analytics.failures.lives import Lives
from analytics.forecasts.stamps import Source
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FEW_FAILURES, NO_FAILURES, LifeFit, fit
from analytics.methods.replacement import LEAST_SHAPE, MOST_SHAPE, Replacement, intervals_to_draw
from analytics.reports.units import Number
from analytics.studies.editor import Sheet
from analytics.studies.fields import Catalogued
from analytics.studies.kinds import Answer, Example, Inputs, Kind, Presentation, Progress
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.common.files.tables import Table

# The band holds this share of so many lives drawn from the fit.
CONFIDENCE, DRAWS = 0.9, 200

NO_DOWN_TIME = gettext_noop("The records need a mended failure and finished work of this kind. Type costs instead.")
ODD_SHAPE = gettext_noop("The fitted shape of %(shape).3g is too extreme to advise on.")
FEW_DOWN_TIMES = gettext_noop("The down times rest on few records (failures: %(failures)s, planned work: %(works)s).")
OTHER_LIMITS = Note(gettext_noop("Today's interval also has a limit in flights or a counter, which is not marked."))
NO_INTERVAL = Note(gettext_noop("This type has no such interval in operating hours or by the calendar to mark."))


class IntervalSheet(Sheet):
    """The editor of a study of an interval."""

    device_type = Catalogued(DeviceType, label=_("Device type"))
    renewed_by = forms.ChoiceField(
        label=_("Work that makes a device as good as new"),
        initial="overhaul",
        choices=[("overhaul", pgettext_lazy("renewal", "overhaul")), ("service", pgettext_lazy("renewal", "service"))],
    )
    policy = forms.ChoiceField(
        label=_("After a failure, the interval"),
        initial="block",
        choices=[("block", _("runs on")), ("age", _("starts again"))],
    )
    measure = forms.ChoiceField(
        label=_("Judge by"),
        initial="down_time",
        choices=[("down_time", _("recorded down times")), ("cost", _("typed costs"))],
    )
    planned_cost = Number(label=_("Cost of the planned work"), min_value=0.01, max_value=1e12)
    failure_cost = Number(label=_("Cost of a failure, with its consequences"), min_value=0.01, max_value=1e12)
    when = {"planned_cost": ("measure", ("cost",)), "failure_cost": ("measure", ("cost",))}


class IntervalStudy(Kind):
    """The kind of study that draws cost or availability against the interval."""

    name = "replacement"
    title = _("Is the interval right?")
    summary = _("Cost or availability against the interval of overhaul or service, from a type's recorded failures.")
    editor = IntervalSheet
    examples = [
        Example(
            "server",
            _("The SK-1's service interval"),
            _("The costs are assumed. The life and today's interval come from this site's records."),
            lambda: {
                "device_type": "SK-1",
                "renewed_by": "service",
                "measure": "cost",
                "planned_cost": 4000,
                "failure_cost": 30_000,
            },
        )
    ]

    def uses_records(self, inputs: Inputs) -> bool:
        return True

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        name = inputs["device_type"]
        if not (device_type := DeviceType.named(name)):
            raise Refusal(gettext_noop("“%(name)s” is not in the catalogue."), where="device_type", name=name)
        source = Source.fixed(user, {"device_type": device_type, "renewed_by": inputs["renewed_by"]})
        lives = source.lives()
        life = _fitted(lives)
        progress(0.6)
        warnings = [*life.warnings, *caveats(lives)]
        if inputs["measure"] == "cost":
            planned, failure = inputs["planned_cost"], inputs["failure_cost"]
        else:
            planned, failure = _down_hours(source, lives, warnings)
        shape, scale = life.parameters["shape"], life.parameters["scale"]
        model = Replacement(inputs["policy"], shape.value, scale.value, planned, failure)
        best, current = model.best(), _current(source, lives, warnings)
        if best.interval and (far := life.extrapolation(best.interval)):
            warnings.append(far)

        intervals = intervals_to_draw(model, best.interval, current)
        drawn = _drawn(model, life)
        edges = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
        low, high = np.quantile([one.cost_rate(intervals) for one in drawn], edges, axis=0)
        # Running to failure is an endless interval, which the answer gives as null.
        bests = [one.best().interval or np.inf for one in drawn]
        return {
            "interval": best.interval,
            "interval_bounds": np.quantile(bests, edges, method="nearest"),
            "cost_rate": best.cost_rate,
            "run_to_failure_rate": model.run_to_failure,
            "current_interval": current,
            "current_rate": current and float(model.cost_rate(current)),
            "curve": {"interval": intervals, "cost_rate": model.cost_rate(intervals), "low": low, "high": high},
            "confidence": CONFIDENCE,
            "shape": vars(shape),
            "scale": vars(scale),
            "failures": life.failures,
            "planned": planned,
            "failure": failure,
            "operating_share": wear.operating_share(lives),
            "warnings": warnings,
        }

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        return interval_presentation.Page(inputs, answer).presentation()

    def tables(self, inputs: Inputs, answer: Answer) -> list[Table]:
        return [*super().tables(inputs, answer), interval_presentation.Page(inputs, answer).curve_table()]


def _fitted(lives: Lives) -> LifeFit:
    if lives.sample is None:
        raise Refusal(NO_FAILURES, where="device_type")
    try:
        life = fit(lives.sample, "weibull", CONFIDENCE)
    except Refusal as refusal:
        raise Refusal(refusal.note.text, where="device_type", **refusal.note.values) from None
    shape = life.parameters["shape"].value
    if not LEAST_SHAPE <= shape <= MOST_SHAPE:
        raise Refusal(ODD_SHAPE, where="device_type", shape=shape)
    return life


def _down_hours(source: Source, lives: Lives, warnings: list[Note]) -> tuple[float, float]:
    """The mean down hours of planned work and of a failure. Adds a warning if they rest on little."""
    works, failures = wear.planned_down_hours(source, lives), wear.failure_down_hours(lives)
    if not (works and any(failures)):
        raise Refusal(NO_DOWN_TIME, where="measure")
    if min(len(works), len(failures)) < FEW_FAILURES:
        warnings.append(Note(FEW_DOWN_TIMES, {"failures": len(failures), "works": len(works)}))
    return fmean(works), fmean(failures)


def _current(source: Source, lives: Lives, warnings: list[Note]) -> float | None:
    """Today's interval in operating hours. Adds a warning for what cannot be marked."""
    plan = wear.planned_interval(source)
    hours = wear.in_operating_hours(plan, source, lives) if plan else None
    if not (plan and hours):
        warnings.append(NO_INTERVAL)
    elif plan.flights or plan.counts:
        warnings.append(OTHER_LIMITS)
    return hours


def _drawn(model: Replacement, life: LifeFit) -> list[Replacement]:
    """The same question for other lives that the records allow. The seed is fixed, so an answer repeats."""
    logarithms = np.random.default_rng(0).multivariate_normal(life.theta, life.covariance, DRAWS, method="cholesky")
    parameters = np.exp(logarithms.clip(-50, 50))
    return [replace(model, shape=np.clip(shape, LEAST_SHAPE, MOST_SHAPE), scale=scale) for shape, scale in parameters]
