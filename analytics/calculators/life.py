"""Life distributions and the Kaplan-Meier curve, from times to failure and survivors."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from analytics.calculators._schema import Amount, Confidence, Positive, Schema
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.life import LifeFit, compare, fit, probability_plot
from analytics.methods.lifetimes import Lifetimes, kaplan_meier, lifetimes, spaced

MAX_ROWS = 100_000
MAX_POINTS = 500
MAX_QUESTIONS = 1000

UNBOUNDED = Note(gettext_noop("The data say too little to give this a finite value."))
NO_AICC = Note(gettext_noop("There are too few devices to compare this model with others."))
CURVE_ENDED = Note(gettext_noop("The curve has no bounds once it reaches zero."))


class Question(Schema):
    """Asks for the chance of failing in the next `hours`, at this `age`."""

    age: Amount = 0.0
    hours: Positive


class Input(Schema):
    """A sample of lives, and the model to fit to it.

    `times` are ages at failure, or when last seen working. `failed` is false for a survivor, `counts` says how many
    devices each row stands for, and `entries` are the ages at which watching began. The `model` `best` takes the
    lowest AICc.
    """

    model: Literal["exponential", "weibull", "lognormal", "gamma", "best"] = "weibull"
    times: Annotated[list[Positive], Field(min_length=1, max_length=MAX_ROWS)]
    failed: Annotated[list[bool], Field(max_length=MAX_ROWS)] | None = None
    counts: Annotated[list[Annotated[int, Field(ge=1, le=10**9)]], Field(max_length=MAX_ROWS)] | None = None
    entries: Annotated[list[Amount], Field(max_length=MAX_ROWS)] | None = None
    confidence: Confidence = 0.9
    next: Annotated[list[Question], Field(max_length=MAX_QUESTIONS)] = []


def calculate(given: Input) -> dict[str, Any]:
    """Fit the chosen life model, or the best of the four.

    The answer has `parameters`, `bounds`, `b10` (the age by which a tenth fail), `mean_life`, `log_likelihood`,
    `aicc`, a `verdict` in words, `kaplan_meier` and `probability_plot`, whose `y` and `line` are drawn against ln
    `times`. Curves are thinned to 500 points. `best` adds `comparison`, with Akaike weights, and `not_fitted`.

    `warnings` says when there are fewer than 10 failures, or a figure lies more than a factor of two outside the ages
    seen. A sample with no finite estimate is refused.
    """
    sample = lifetimes(given.times, given.failed, given.counts, given.entries)
    answer: dict[str, Any] = {}
    if given.model == "best":
        ranking = compare(sample, given.confidence)
        fitted = ranking.fits[0]
        answer["comparison"] = [{**figures(one), "weight": ranking.weights.get(one.model)} for one in ranking.fits]
        answer["not_fitted"] = ranking.refused
    else:
        fitted = fit(sample, given.model, given.confidence)
    return {
        **figures(fitted),
        **answer,
        "next": [_chance(fitted, question) for question in given.next],
        "probability_plot": vars(probability_plot(sample, fitted, MAX_POINTS)),
        "kaplan_meier": survival_curve(sample, given.confidence),
    }


def figures(fitted: LifeFit) -> dict[str, Any]:
    """A fitted model's parameters, lives and verdict."""
    parameters, lives = fitted.parameters, {"b10": fitted.b10, "mean_life": fitted.mean_life}
    reasons = {name: UNBOUNDED for name, life in lives.items() if not math.isfinite(life.value)}
    bounds = {name: [figure.low, figure.high] for name, figure in (parameters | lives).items()}
    reasons |= {f"bounds.{name}": UNBOUNDED for name, ends in bounds.items() if not np.isfinite(ends).all()}
    return {
        "model": fitted.model,
        "units": fitted.units,
        "failures": fitted.failures,
        "confidence": fitted.confidence,
        "parameters": {name: figure.value for name, figure in parameters.items()},
        **{name: life.value for name, life in lives.items()},
        "bounds": bounds,
        "log_likelihood": fitted.log_likelihood,
        "aicc": fitted.aicc,
        "verdict": fitted.verdict,
        "warnings": fitted.warnings,
        "reasons": reasons | ({"aicc": NO_AICC} if fitted.aicc is None else {}),
    }


def survival_curve(sample: Lifetimes, confidence: float) -> dict[str, Any]:
    """The Kaplan–Meier curve, thinned to at most `MAX_POINTS`."""
    curve = kaplan_meier(sample, confidence)
    kept = spaced(curve.times.size, MAX_POINTS)
    columns = {name: column[kept] for name, column in vars(curve).items() if name != "warnings"}
    reasons = dict.fromkeys(("low", "high"), CURVE_ENDED) if (curve.survival == 0).any() else {}
    return {**columns, "warnings": curve.warnings, "reasons": reasons}


def _chance(fitted: LifeFit, question: Question) -> dict[str, Any]:
    chance = fitted.chance_of_failing(question.age, question.hours)
    bounds = [chance.low, chance.high]
    return {
        "age": question.age,
        "hours": question.hours,
        "chance": chance.value,
        "bounds": bounds,
        "warning": fitted.extrapolation(question.age + question.hours)
        or (None if np.isfinite(bounds).all() else UNBOUNDED),
    }
