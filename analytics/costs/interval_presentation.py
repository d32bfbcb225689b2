"""The page of a study of an interval."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.studies.kinds import Answer, Inputs, Panel, Presentation, Tile
from records.common.files.formats import formatted
from records.common.files.tables import Column, Style, Table
from records.common.web.charts import Chart, Series


class Page:
    """Shows a cost rate as a cost, or as availability where down times stand for the costs."""

    def __init__(self, inputs: Inputs, answer: Answer) -> None:
        self.answer, self.by_cost = answer, inputs["measure"] == "cost"
        self.style: Style = "number" if self.by_cost else "percent"
        self.label = _("Cost per operating hour") if self.by_cost else pgettext("renewal", "Availability")

    def presentation(self) -> Presentation:
        """The advice, its figures, the curve and what it rests on."""
        advice = _(
            "This is advice, and changes no interval. It takes a repair, like the planned work, to leave a device "
            "as good as new. It knows nothing of safety, or of limits that a manufacturer sets."
        )
        band = _("The band holds %(level)s of the lives that the records allow. Costs and down times count as exact.")
        panels = [
            Panel(chart=self._chart(), hint=band % {"level": formatted(self.answer["confidence"], "level")}, wide=True),
            Panel(table=self._basis(), hint=advice, wide=True),
        ]
        return Presentation(self._tiles(), panels, self.answer["warnings"], self._lead())

    def curve_table(self) -> Table:
        """The chart's numbers."""
        columns = [
            Column("interval", _("Interval, operating hours"), "hours"),
            Column("value", self.label, self.style),
            Column("low", _("Lower bound"), self.style),
            Column("high", _("Upper bound"), self.style),
        ]
        rows = zip(self.answer["curve"]["interval"], *self._curve(), strict=True)
        return Table(self.label, columns, [list(row) for row in rows])

    def _value(self, rate: float) -> float:
        return rate if self.by_cost else 1 / (1 + rate * self.answer["operating_share"])

    def _curve(self) -> tuple[list[float], list[float], list[float]]:
        keys = ("cost_rate", "low", "high") if self.by_cost else ("cost_rate", "high", "low")
        values, low, high = ([self._value(rate) for rate in self.answer["curve"][key]] for key in keys)
        return values, low, high

    def _lead(self) -> str:
        interval, (shortest, longest) = self.answer["interval"], self.answer["interval_bounds"]
        if interval is None and shortest is None:
            return _("Running to failure is best: at no interval does the planned work pay for itself.")
        if interval is None:
            text = _("Running to failure looks best, but the records also allow an interval of %(low)s hours or more.")
        elif longest is None:
            text = _("An interval of %(best)s operating hours looks best, but running to failure may be as good.")
        else:
            text = _("The best interval is %(best)s operating hours; the records allow %(low)s to %(high)s.")
        hours = {"best": interval, "low": shortest, "high": longest}
        return text % {name: formatted(value, "count") for name, value in hours.items()}

    def _marks(self) -> list[tuple[str, float, float]]:
        """The name, interval and cost rate of today's interval and of the best, where there is one."""
        marks = [
            (_("Today's interval"), self.answer["current_interval"], self.answer["current_rate"]),
            (_("Best interval"), self.answer["interval"], self.answer["cost_rate"]),
        ]
        return [mark for mark in marks if mark[1]]

    def _tiles(self) -> list[Tile]:
        rates = {f"{name}: {formatted(hours, 'count')} h": rate for name, hours, rate in self._marks()}
        rates[_("Running to failure")] = self.answer["run_to_failure_rate"]
        return [Tile(name, formatted(self._value(rate), self.style), self.label) for name, rate in rates.items()]

    def _chart(self) -> Chart:
        intervals = self.answer["curve"]["interval"]
        values, low, high = self._curve()
        never = self._value(self.answer["run_to_failure_rate"])
        series = [
            Series(self.label, values, low=low, high=high),
            Series(_("Running to failure"), [never] * len(intervals), dashed=True),
        ]
        for name, hours, rate in self._marks():
            series.append(Series(name, [self._value(rate)], x=[hours], shape="points"))
        x_title = _("Interval, operating hours")
        return Chart(self.label, intervals, series, style=self.style, x_scale="linear", x_title=x_title)

    def _basis(self) -> Table:
        if self.by_cost:
            planned, failure = _("Cost of the planned work"), _("Cost of a failure, with its consequences")
        else:
            planned, failure = _("Down hours for the planned work"), _("Down hours for a failure")
        columns = [
            Column("figure", pgettext("forecast", "Figure")),
            Column("value", _("Estimate"), "number"),
            Column("low", _("Lower bound"), "number"),
            Column("high", _("Upper bound"), "number"),
        ]
        rows = [
            [_("Weibull shape; above 1 means wear"), *self.answer["shape"].values()],
            [_("Weibull scale, operating hours"), *self.answer["scale"].values()],
            [planned, self.answer["planned"], None, None],
            [failure, self.answer["failure"], None, None],
        ]
        return Table(_("What the answer rests on"), columns, rows)
