"""A list of intervals and life limits."""

from records.catalogue.names import folded
from records.importing.lists.reading import Row
from records.importing.lists.saving import Saver, chosen
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.rule import ToleranceRule

PLAIN = (
    "name", "months", "days", "hours", "flights", "is_main", "tolerance_days", "tolerance_hours", "tolerance_flights",
    "end_of_month", "advisory", "needs_signed_card", "needs_depot", "active",
)  # fmt: skip


def save_intervals(saver: Saver, rows: list[Row]) -> None:
    """Add or change an interval for each row. What each includes comes last, as it may stand further down."""
    saved = []
    # One task must stop being the main service before another can become it.
    for row in sorted(rows, key=lambda row: row.values.get("is_main", False)):
        with saver.noting_problems():
            saved.append((row, _save_interval(saver, row)))
    for row, interval in saved:
        with saver.noting_problems():
            if "includes" in row.values:
                saver.save(row, interval, row.among("includes"))


def _save_interval(saver: Saver, row: Row) -> Interval:
    item_type, code = saver.item_type(row), row.required("code")
    tasks = list(Interval.objects.filter(**item_type))
    interval = next((task for task in tasks if folded(task.code) == folded(code)), None)
    if interval is None:
        saver.ask_if_alike(row, code, [task.code for task in tasks])
        interval = Interval(code=code, name=code, **item_type)
    else:
        saver.warn_of_kept(row, interval, [*PLAIN, "kind", "includes"])
    values = row.among(*PLAIN) | chosen(row, "kind", IntervalKind) | chosen(row, "tolerance_rule", ToleranceRule)
    if counts := saver.counts(row, "counts"):
        values["counts"] = interval.counts | counts
    saver.save(row, interval, values)
    return interval
