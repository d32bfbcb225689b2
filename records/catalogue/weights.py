"""Checks the weights by which a device type works one counter out from others."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from records.catalogue.names import folded

BUILT_IN_MEASURES = ("hours", "flights")
MAX_WEIGHT = 1_000_000

# For each weighted counter, the weight of each measure that it is made of.
Weights = dict[str, dict[str, float]]


def checked_weights(counter: str, given: object, known: Iterable[str], defined: Weights) -> dict[str, float]:
    """The weights of `counter`, with names spelt as `known` has them. `defined` are its type's other such counters."""
    if not isinstance(given, dict) or not given:
        raise _fault(_("Give a weight for at least one of hours, flights and the other counters."))
    spellings = {folded(name): name for name in known}
    weights = {}
    for written, weight in given.items():
        name = spellings.get(folded(written))
        if name is None or name in weights:
            raise _fault(_("“%(name)s” is not a counter, or is given twice.") % {"name": written[:100]})
        if isinstance(weight, bool) or not isinstance(weight, int | float) or not 0 < weight <= MAX_WEIGHT:
            raise _fault(_("A weight is a number above 0 and at most %(limit)s.") % {"limit": MAX_WEIGHT})
        weights[name] = float(weight)
    if counter in _made_of(weights, defined):
        raise _fault(_("A counter cannot be worked out from itself, directly or through others."))
    return weights


def _made_of(measures: Iterable[str], defined: Weights) -> set[str]:
    found: set[str] = set()
    waiting = list(measures)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += defined.get(name, ())
    return found


def _fault(message: str) -> ValidationError:
    return ValidationError({"weights": message})
