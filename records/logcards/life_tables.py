"""An item's totals, overhauls and extensions as tables and facts, for the pages and prints of devices and aircraft."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.journal.counts import COLUMN_PREFIX, FLIGHTS, HOURS
from records.logcards.event_text import amount_text, amounts_text, last_day
from records.logcards.life import Life, Total, measure_names


def count_columns(counters: list[str]) -> list[Column]:
    """A column for each of these counters."""
    return [Column(f"{COLUMN_PREFIX}{name}", name, "exact") for name in counters]


def figure(total: Total, measure: str) -> str:
    """One of a total's figures in words, marked where the true one may be higher."""
    if measure == HOURS:
        text = formatted(total.hours, "hours")
    elif measure == FLIGHTS:
        text = formatted(total.flights, "count")
    else:
        text = amount_text(total.counts[measure])
    return f"≥\N{NO-BREAK SPACE}{text}" if measure in total.at_least else text


def caveat(total: Total) -> str:
    """Why a figure of a total is missing or may be too low, or an empty text."""
    if not total.at_least:
        return total.reason
    unknown = _("Its first receipt gives no reading for: %(measures)s. The true figure may be higher.")
    return f"{total.reason} {unknown % {'measures': measure_names(total.at_least)}}".strip()


def totals_table(totals: list[Total]) -> Table:
    """Hours, flights and counts since new and since each kind of work."""
    columns = [
        Column("counter", pgettext("hours", "Counted")),
        Column("since", pgettext("time", "From"), "time"),
        Column("hours", _("Hours"), "hours"),
        Column("flights", _("Flights"), "count"),
        *count_columns(list(totals[0].counts)),
        Column("reason", _("Details")),
    ]
    rows = [[one.label, one.since or "", one.hours, one.flights, *one.counts.values(), caveat(one)] for one in totals]
    return Table(_("Flight hours"), columns, rows)


def life_facts(life: Life) -> list[tuple[str, Cell]]:
    """The date of manufacture, the number of overhauls and the former names, where there are any."""
    facts = []
    if life.manufacture:
        made = formatted(life.manufactured_on, "date")
        facts.append((_("Manufactured"), Cell(made, life.manufacture.get_absolute_url())))
    if life.overhauls:
        facts.append((_("Number of overhauls"), Cell(str(life.overhaul_count), life.overhauls[0].get_absolute_url())))
    if life.former_names:
        facts.append((_("Former numbers"), Cell(", ".join(life.former_names))))
    return facts


def extensions_table(life: Life) -> Table:
    """Each extension, with what it allows and on whose authority."""
    columns = [
        Column("start", pgettext("extension", "Given"), "date"),
        Column("task", _("Task extended")),
        Column("amounts", pgettext("extension", "Adds")),
        Column("last_day", _("Last day"), "date"),
        Column("reference", _("Authority")),
        Column("details", _("Details")),
    ]
    rows = []
    for event in life.extensions:
        given = Cell(event.start, event.get_absolute_url())
        until = last_day(event) if event.end else ""
        rows.append([given, event.code, ", ".join(amounts_text(event)), until, event.reference, event.description])
    return Table(_("Extensions"), columns, rows)
