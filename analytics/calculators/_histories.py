"""The failure histories that the trend and mcf calculators both take."""

from typing import Annotated

from pydantic import Field

from analytics.calculators._schema import Amount, Positive, Schema
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.recurrence import History

MAX_UNITS = 100_000
MAX_EVENTS = 500_000


class Unit(Schema):
    """One device's ages at failure, and the ages between which it was watched.

    `events` lie in (`start`, `end`]. Set `ends_at_failure` if the record stops because of its last failure.
    """

    events: Annotated[list[Positive], Field(max_length=MAX_EVENTS)]
    end: Amount
    start: Amount = 0.0
    ends_at_failure: bool = False


Units = Annotated[list[Unit], Field(min_length=1, max_length=MAX_UNITS)]


def histories(units: list[Unit]) -> list[History]:
    """The devices as the recurrence methods take them. Refuses too many failures."""
    if sum(len(unit.events) for unit in units) > MAX_EVENTS:
        text = gettext_noop("There are more than %(limit)s failures in all.")
        raise Refusal(text, where="units", limit=MAX_EVENTS)
    return [History(unit.events, unit.end, unit.start, unit.ends_at_failure) for unit in units]
