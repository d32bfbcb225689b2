"""The page of a study of what to buy."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.methods.life import FEW_FAILURES
from analytics.studies.kinds import Answer, Panel, Presentation, Tile
from records.common.files.formats import formatted
from records.common.files.tables import Column, Table
from records.common.web.charts import Chart, Series

# The curve is drawn until the plan's cost is passed and this availability is reached.
FLAT_FROM = 0.9999


def page(answer: Answer) -> Presentation:
    """The answer, the curve, what to do, and what it all rests on."""
    assumed = _(
        "Supply availability is the share of aircraft that wait for no spare of these types. Removals are taken "
        "to come at random, and no aircraft is robbed. Replacing scrapped devices is not in the budget."
    )
    panels = [
        Panel(chart=_curve(answer), hint=assumed, wide=True),
        Panel(table=_purchases(answer)),
        Panel(table=_moves(answer)),
        Panel(table=_stock(answer), wide=True),
        Panel(table=_basis(answer), wide=True),
    ]
    warnings = list(answer["warnings"])
    if thin := [one["device_type"] for one in answer["types"] if one["removals"] < FEW_FAILURES]:
        warnings.append(_("These types rest on few removals: %(types)s.") % {"types": ", ".join(thin)})
    if answer["left_out"]:
        columns = [_type_column(), Column("reason", pgettext("stock", "Why"))]
        panels.append(Panel(table=_table(_("Types left out"), columns, answer["left_out"]), wide=True))
        text = _("Types left out, whose shortages are not counted: %(count)s. The last table says why.")
        warnings.append(text % {"count": len(answer["left_out"])})
    return Presentation(_tiles(answer), panels, warnings, _lead(answer))


def _lead(answer: Answer) -> str:
    values = {name: formatted(answer[name]["availability"], "percent") for name in ("today", "plan")}
    if answer["buy"]:
        text = _(
            "Buy spares for %(cost)s and place them as below: supply availability goes from %(today)s to %(plan)s."
        )
    elif answer["move"]:
        text = _("Buy nothing, and move spares as below: supply availability goes from %(today)s to %(plan)s.")
    else:
        text = _("Buy and move nothing: supply availability stays at %(today)s.")
    return text % {**values, "cost": formatted(answer["plan"]["cost"], "count")}


def _points() -> dict[str, str]:
    return {"today": _("Today's stock"), "moved": _("By moving spares alone"), "plan": _("With this plan")}


def _tiles(answer: Answer) -> list[Tile]:
    tiles = []
    for key, name in _points().items():
        empty = f"{_('Empty positions, on average')}: {formatted(answer[key]['backorders'], 'rate')}"
        tiles.append(Tile(name, formatted(answer[key]["availability"], "percent"), empty))
    return tiles


def _curve(answer: Answer) -> Chart:
    costs, shares = [], []
    for cost, share in zip(answer["curve"]["cost"], answer["curve"]["availability"], strict=True):
        costs.append(cost)
        shares.append(share)
        if cost > answer["plan"]["cost"] and share >= FLAT_FROM:
            break
    series = []
    for key, name in _points().items():
        series.append(Series(name, [answer[key]["availability"]], x=[answer[key]["cost"]], shape="points"))
    # Last, so that its own points do not cover the marks.
    series.append(Series(_("Best stock for the money"), shares))
    title = _("Supply availability against cost")
    return Chart(title, costs, series, style="percent", x_scale="linear", x_title=_("Money spent on new spares"))


def _table(title: str, columns: list[Column], rows: list[Answer]) -> Table:
    return Table(title, columns, [[row[column.key] for column in columns] for row in rows])


def _type_column() -> Column:
    return Column("device_type", _("Device type"))


def _place(name: str | None) -> str:
    return name or _("depot")


def _purchases(answer: Answer) -> Table:
    columns = [
        _type_column(),
        Column("count", pgettext("stock", "Pieces"), "count"),
        Column("price", pgettext("stock", "Price"), "count"),
        Column("cost", pgettext("stock", "Cost"), "count"),
        Column("lead_days", pgettext("stock", "Lead time, days"), "count"),
    ]
    return _table(_("What to buy"), columns, answer["buy"])


def _moves(answer: Answer) -> Table:
    columns = [
        _type_column(),
        Column("count", pgettext("stock", "Pieces"), "count"),
        Column("from", pgettext("stock", "From")),
        Column("to", pgettext("stock", "To")),
    ]
    rows = [row | {"from": _place(row["from"]), "to": _place(row["to"])} for row in answer["move"]]
    return _table(_("What to move"), columns, rows)


def _stock(answer: Answer) -> Table:
    columns = [
        _type_column(),
        Column("unit", _("Unit")),
        Column("today", _("Today's stock"), "count"),
        Column("plan", _("With this plan"), "count"),
    ]
    rows = [row | {"unit": _place(row["unit"])} for row in answer["stock"]]
    return _table(_("Where to hold the spares"), columns, rows)


def _basis(answer: Answer) -> Table:
    columns = [
        _type_column(),
        Column("removals", pgettext("stock", "Removals on record"), "count"),
        Column("demand_per_year", _("Removals a year"), "hours"),
        Column("turnaround_days", _("Turnaround, days"), "hours"),
        Column("unit_repair_share", pgettext("stock", "Mended at the unit"), "percent"),
        Column("scrap_share", pgettext("stock", "Scrapped"), "percent"),
        Column("owned", _("Spares owned"), "count"),
        Column("warnings", pgettext("stock", "Doubts")),
    ]
    rows = [row | {"warnings": " ".join(row["warnings"])} for row in answer["types"]]
    return _table(_("What the answer rests on"), columns, rows)
