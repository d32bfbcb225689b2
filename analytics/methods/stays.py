"""Whether the sojourns in a state look exponential, as a plain Markov model assumes."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import fit
from analytics.methods.lifetimes import checked, lifetimes, normal_limit, same_length

FEWEST_STAYS = 10
# The lognormal is not nested in the Weibull, so it counts only when it wins beyond doubt.
DECISIVE_AICC = 10

TOO_FEW = Note(gettext_noop("Too few stays have ended to tell whether they are exponential."))
EXPONENTIAL = Note(gettext_noop("The stays are consistent with an exponential distribution."))
REGULAR = Note(gettext_noop("The stays are more alike in length than exponential ones would be."))
SCATTERED = Note(gettext_noop("There are more very short and very long stays than exponential ones give."))
LOGNORMAL = Note(gettext_noop("A lognormal distribution fits the stays far better than an exponential one."))
NO_TEST = Note(gettext_noop("The stays cannot be tested, because no Weibull model fits them."))


@dataclass(frozen=True)
class StayTest:
    """`exponential` is None when the data cannot tell. Sojourns of no length are left out."""

    exponential: bool | None
    verdict: Note
    completed: int
    shape: float | None = None
    p_value: float | None = None


def looks_exponential(hours: ArrayLike, ended: ArrayLike | None = None, confidence: float = 0.95) -> StayTest:
    """A likelihood-ratio test of Weibull shape 1. `ended` is false for a sojourn that is still going on."""
    normal_limit(confidence)
    lengths = checked(hours, "hours")
    over = np.ones(lengths.size, bool) if ended is None else np.asarray(ended, bool)
    same_length(lengths.size, hours=lengths, ended=over)
    lengths, over = lengths[lengths > 0], over[lengths > 0]
    completed = int(over.sum())
    if completed < FEWEST_STAYS:
        return StayTest(None, TOO_FEW, completed)
    if lengths[over].min() > 0.999 * lengths.max():
        return StayTest(False, REGULAR, completed)
    sample = lifetimes(lengths, over)
    try:
        plain, weibull = fit(sample, "exponential"), fit(sample, "weibull")
    except Refusal:
        return StayTest(None, NO_TEST, completed)
    shape = weibull.parameters["shape"].value
    p_value = float(special.chdtrc(1, max(2 * (weibull.log_likelihood - plain.log_likelihood), 0)))
    if p_value < 1 - confidence:
        return StayTest(False, REGULAR if shape > 1 else SCATTERED, completed, shape, p_value)
    with suppress(Refusal):
        if (plain.aicc or 0) - (fit(sample, "lognormal").aicc or 0) > DECISIVE_AICC:
            return StayTest(False, LOGNORMAL, completed, shape, p_value)
    return StayTest(True, EXPONENTIAL, completed, shape, p_value)
