"""The page of a flying plan."""

from collections.abc import Iterable

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.studies.kinds import Answer, Panel, Presentation, Tile
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series


def page(answer: Answer) -> Presentation:
    """The answer, the plan, and what follows from it."""
    panels = [
        Panel(chart=_flow_chart(answer)),
        Panel(chart=_bank_chart(answer)),
        Panel(
            table=_plan_table(answer),
            wide=True,
            hint=_("The first month is what remained of it. To fix an entry, edit the study, pin the entry and save."),
        ),
        Panel(table=_months_table(answer), wide=True),
        Panel(chart=_availability_chart(answer)),
        Panel(chart=_depot_chart(answer)),
        Panel(table=_outlook_table(answer), wide=True),
        Panel(
            table=_spares_table(answer),
            wide=True,
            hint=_("The stock meets 19 removals in 20, for these aircraft alone. It includes devices away for repair."),
        ),
        Panel(
            table=_due_table(answer),
            wide=True,
            hint=_("Only the planned checks take an aircraft out of the plan. Other work is taken to fit around it."),
        ),
        Panel(
            table=_flown_table(answer),
            wide=True,
            hint=_(
                "Read from the journal each time. Computing again starts a new plan, so work on a copy to keep this."
            ),
        ),
    ]
    return Presentation(_tiles(answer), panels, answer["warnings"], lead=_lead(answer))


def _hours(value: float) -> str:
    return formatted(value, "hours")


def _lead(answer: Answer) -> str:
    values = {"hours": _hours(sum(answer["monthly_hours"])), "last": answer["month_names"][-1]}
    if answer["short_hours"]:
        shorts = zip(answer["month_names"], answer["months"]["short_hours"], strict=True)
        first = next((name for name, short in shorts if short), values["last"])
        text = _("The best plan found leaves %(short)s of the programme's %(hours)s hours unflown, first in %(first)s.")
        return text % (values | {"short": _hours(answer["short_hours"]), "first": first})
    if answer["bank_short_hours"]:
        text = _("The programme's %(hours)s hours to %(last)s can be flown, but the bank ends %(short)s hours short.")
        return text % (values | {"short": _hours(answer["bank_short_hours"])})
    return _("The programme's %(hours)s hours to %(last)s can be flown, and the bank of hours is kept.") % values


def _tiles(answer: Answer) -> list[Tile]:
    def tile(name: str, key: str) -> Tile:
        values = [answer[key], answer["equal_shares"][key]]
        own, equal = (str(value) if key == "checks" else _hours(value) for value in values)
        return Tile(name, own, _("With equal shares: %(value)s") % {"value": equal})

    return [
        tile(_("Hours not flown"), "short_hours"),
        tile(_("Bank short at the end, hours"), "bank_short_hours"),
        tile(_("Checks to start"), "checks"),
        tile(_("Distance from the diagonal, hours"), "stagger_hours"),
    ]


def _flow_chart(answer: Answer) -> Chart:
    today = sorted(answer["aircraft"], key=lambda one: one["hours_left"])
    series = [
        Series(_("At the plan's start"), [one["hours_left"] for one in today]),
        Series(_("Ideal diagonal"), answer["diagonal"], dashed=True, colour=8),
        Series(_("At its end, sorted again"), sorted(plan["hours_left"][-1] for plan in answer["plan"]), colour=1),
    ]
    title = _("Hours left to: %(inspection)s") % {"inspection": answer["inspection"]}
    hint = _("Aircraft that lie level with each other will reach a check together.")
    return Chart(title, [one["name"] for one in today], series, style="hours", hint=hint)


def _bank_chart(answer: Answer) -> Chart:
    names = answer["month_names"]
    series = [
        Series(_("At the month's end"), answer["months"]["bank_hours"]),
        Series(_("Wanted at the end"), [answer["bank_hours"]] * len(names), dashed=True, colour=8),
    ]
    return Chart(_("Bank of hours"), names, series, style="hours")


def _availability_chart(answer: Answer) -> Chart:
    series = [Series(_("Free to fly"), answer["months"]["can_fly"], dashed=True, colour=8)]
    if band := answer["available"]:
        series.append(Series(_("Likely to be available"), band["mean"], low=band["low"], high=band["high"], colour=0))
    hint = _("The band holds nine days in ten, going by the recorded groundings and how long they lasted.")
    return Chart(_("Aircraft available"), answer["month_names"], series, style="hours", hint=hint if band else "")


def _depot_chart(answer: Answer) -> Chart:
    depot = answer["depot"]
    series = [Series(_("Due at the depot"), depot["planned"]), Series(_("Unplanned removals"), depot["unplanned"])]
    return Chart(_("The depot's coming load"), answer["month_names"], series, kind="stacked", style="hours")


def _month_column() -> Column:
    return Column("month", pgettext("flying plan", "Month"))


def _aircraft_column() -> Column:
    return Column("aircraft", pgettext("flying plan", "Aircraft"))


def _plan_table(answer: Answer) -> Table:
    columns = [_month_column(), *(Column(plan["name"], plan["name"], "hours") for plan in answer["plan"])]
    rows = []
    for month, name in enumerate(answer["month_names"]):
        rows.append([name, *(_entry(plan, month) for plan in answer["plan"])])
    return Table(_("Hours to fly"), columns, rows)


def _entry(plan: Answer, month: int) -> object:
    if month in plan["check_starts"]:
        return Cell(_("check starts"), tone="warning")
    return Cell(_("in check"), tone="plain") if plan["in_check"][month] else plan["hours"][month]


def _by_month(title: str, answer: Answer, values: dict[Column, Iterable[object]]) -> Table:
    rows = list(zip(answer["month_names"], *values.values(), strict=True))
    return Table(title, [_month_column(), *values], rows)


def _months_table(answer: Answer) -> Table:
    months = answer["months"]
    values = {
        Column("programme_hours", _("Hours in the programme"), "hours"): answer["monthly_hours"],
        Column("short_hours", _("Hours not flown"), "hours"): months["short_hours"],
        Column("bank_hours", _("Bank of hours"), "hours"): months["bank_hours"],
        Column("in_check", _("Aircraft in check"), "count"): months["in_check"],
    }
    return _by_month(_("Month by month"), answer, values)


def _outlook_table(answer: Answer) -> Table:
    band = answer["available"] or dict.fromkeys(["mean", "low"], [None] * len(answer["month_names"]))
    values = {
        Column("can_fly", _("Free to fly"), "count"): answer["months"]["can_fly"],
        Column("available", _("Likely to be available"), "hours"): band["mean"],
        Column("available_low", _("On a bad day"), "hours"): band["low"],
        Column("depot_planned", _("Due at the depot"), "count"): answer["depot"]["planned"],
        Column("depot_unplanned", _("Unplanned removals"), "hours"): answer["depot"]["unplanned"],
    }
    return _by_month(_("Availability and the depot"), answer, values)


def _spares_table(answer: Answer) -> Table:
    columns = [
        Column("device_type", _("Device type")),
        Column("planned_removals", _("Removals that fall due"), "count"),
        Column("unplanned_removals", _("Unplanned removals"), "hours"),
        Column("turnaround_days", _("Turnaround, days"), "hours"),
        Column("needed", _("Spares needed"), "count"),
        Column("fit_in_store", _("Fit in the unit's store"), "count"),
        Column("recorded_removals", _("Unplanned removals on record"), "count"),
    ]
    rows = []
    for row in answer["spares"]:
        remark = Cell(_("rests on few records"), tone="warning") if row["few_records"] else ""
        rows.append([*(row[column.key] for column in columns), remark])
    return Table(_("Spares needed"), [*columns, Column("remark", " ")], rows)


def _due_table(answer: Answer) -> Table:
    columns = [
        _month_column(),
        _aircraft_column(),
        Column("device", _("Device")),
        Column("task", pgettext("flying plan", "Task")),
        Column("times", pgettext("flying plan", "Times"), "count"),
    ]
    rows = []
    for row in answer["due"]:
        rows.append([answer["month_names"][row["month"]], *(row[column.key] for column in columns[1:])])
    return Table(_("What falls due"), columns, rows)


def _flown_table(answer: Answer) -> Table:
    columns = [
        _month_column(),
        _aircraft_column(),
        Column("planned", _("Hours to fly"), "hours"),
        Column("flown", _("Flown so far"), "hours"),
        Column("difference", pgettext("forecast", "Difference"), "hours"),
    ]
    rows = []
    for month, name in enumerate(answer["month_names"]):
        for plan, flown in zip(answer["plan"], answer["flown"], strict=True):
            if flown[month] is not None:
                planned = plan["hours"][month]
                rows.append([name, plan["name"], planned, flown[month], flown[month] - planned])
    return Table(_("The plan and what was flown"), columns, rows)
