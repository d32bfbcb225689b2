"""Spares needed for a fill rate, from the removal rate and the turnaround."""

from dataclasses import asdict
from typing import Any

from analytics.calculators._schema import Amount, Probability, Schema
from analytics.methods.spares import spares_needed


class Input(Schema):
    """The demand for spares, their turnaround and the fill rate wanted.

    `removal_rate` is per operating hour, `hours_per_year` is the whole fleet's, and `turnaround_hours` are calendar
    hours.
    """

    removal_rate: Amount
    hours_per_year: Amount
    turnaround_hours: Amount
    fill_rate: Probability = 0.95


def calculate(given: Input) -> dict[str, Any]:
    """The stock needed, and what the stocks near it achieve.

    The answer has `spares`, their `fill_rate`, the mean number `away`, the mean number of empty places
    (`backorders`), and the stocks either side (`nearby`).
    """
    plan = spares_needed(given.removal_rate, given.hours_per_year, given.turnaround_hours, given.fill_rate)
    return {
        **asdict(plan.needed),
        "removals_per_year": plan.removals_per_year,
        "away": plan.away,
        "nearby": [asdict(stock) for stock in plan.nearby],
    }
