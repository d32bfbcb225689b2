"""A `Chart` as a reportlab drawing, looking as it does on a page."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest
from typing import Any

from django.utils.translation import gettext as _
from reportlab.graphics.shapes import Circle, Drawing, Group, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth

from records.common.files.formats import formatted
from records.common.files.tables import Style
from records.common.web.charts import PALETTE, Chart, Series

FONT, BOLD = "SourceSans", "SourceSans-Semibold"
INK, MUTED, LINE = HexColor("#1b2733"), HexColor("#55636f"), HexColor("#dde3e9")
SIZE = 8
PAPER_SHARES = [0.0001, 0.001, 0.01, 0.05, 0.1, 0.2, 0.4, 0.632, 0.9, 0.999]
Place = Callable[[float], float]


@dataclass(frozen=True)
class Axis:
    ticks: list[float]
    log: bool = False

    @classmethod
    def over(cls, values: Iterable[float | None], log: bool) -> "Axis":
        shown = [value for value in values if value is not None and _drawable(value, log)] or [1.0]
        low, high = min(shown), max(shown)
        if log:
            first = math.floor(math.log10(low))
            last = max(math.ceil(math.log10(high)), first + 1)
            stride = math.ceil((last - first) / 7)
            return cls([10.0**power for power in range(first, last + stride, stride)], True)
        if math.isclose(low, high):
            low, high = min(low, 0), max(high, 0) if high else 1
        rough = (high - low) / 6
        step = next(s for m in (1, 2, 5, 10, 20) if (s := m * 10.0 ** math.floor(math.log10(rough))) >= rough)
        return cls([n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)])

    def onto(self, start: float, end: float) -> Place:
        scale = math.log10 if self.log else float
        low, high = scale(self.ticks[0]), scale(self.ticks[-1])
        return lambda value: start + (scale(max(value, self.ticks[0])) - low) / (high - low) * (end - start)


class PaperAxis(Axis):
    """The shares failed on Weibull paper. It holds the plotted points, and lines stop at its edges."""

    @classmethod
    def around(cls, chart: Chart) -> "PaperAxis":
        plotted = [value for series in chart.series if series.shape == "points" for value in series.values if value]
        least = max((share for share in PAPER_SHARES if share < min(plotted, default=0)), default=0)
        return cls([share for share in PAPER_SHARES if share >= least])

    def onto(self, start: float, end: float) -> Place:
        def height(share: float) -> float:
            return math.log(-math.log1p(-min(max(share, self.ticks[0]), self.ticks[-1])))

        low, high = height(0), height(1)
        return lambda share: start + (height(share) - low) / (high - low) * (end - start)


def label(x: float, y: float, text: object, anchor: str = "start", size: float = SIZE) -> String:
    return String(x, y, str(text), fontName=FONT, fontSize=size, fillColor=MUTED, textAnchor=anchor)


def legend(entries: Sequence[tuple[object, str]], width: float, lines: Sequence[Series] = ()) -> tuple[Group, float]:
    """Names with their colours, in rows that end at y = 0, and the height that they take.

    The first entries are marked as their `lines` are drawn, and the rest by a square.
    """
    group, x, y = Group(), 0.0, 0.0
    for (name, colour), line in zip_longest(entries, lines):
        ink, mark = HexColor(colour), 18 if line and line.shape != "points" else 6
        room = stringWidth(str(name), FONT, SIZE) + mark + 16
        if x and x + room > width:
            x, y = 0, y - 11
        if not line:
            group.add(Rect(x, y, mark, mark, fillColor=ink, strokeColor=None))
        elif line.shape == "points":
            group.add(Circle(x + 3, y + 3, 2, fillColor=ink, strokeColor=None))
        else:
            group.add(PolyLine([x, y + 3, x + mark, y + 3], **_stroke(line, ink)))
        group.add(label(x + mark + 3, y, name))
        x += room
    group.translate(0, 2 - y)
    return group, 14 - y


def drawing(chart: Chart, width: float, height: float) -> Drawing:
    """Series that start switched off on a page are left out, and named in the legend."""
    colours = [PALETTE[(at if s.colour is None else s.colour) % len(PALETTE)] for at, s in enumerate(chart.series)]
    shown = [(series, colour) for series, colour in zip(chart.series, colours, strict=True) if not series.hidden]
    entries: list[tuple[object, str]] = [(series.name, colour) for series, colour in shown]
    entries += [(_("not drawn: %(name)s") % {"name": s.name}, "#ffffff") for s in chart.series if s.hidden]
    lines = [series for series, _colour in shown if chart.kind == "line"]
    key, below = legend(entries, width, lines) if len(entries) > 1 else (Group(), 0)
    picture = Drawing(width, height + below, key)

    y_axis = Axis.over(_heights(chart, [series for series, _colour in shown]), chart.y_scale == "log")
    if chart.y_scale == "weibull":
        y_axis = PaperAxis.around(chart)
    names = [_tick(value, chart.style) for value in y_axis.ticks]
    left, right = max(stringWidth(name, FONT, SIZE) for name in names) + 6, width - 14
    bottom, top = below + (26 if chart.x_title else 14), height + below - (18 if chart.y_title else 6)
    y = y_axis.onto(bottom, top)
    for value, name in zip(y_axis.ticks, names, strict=True):
        picture.add(Line(left, y(value), right, y(value), strokeColor=LINE, strokeWidth=0.5))
        picture.add(label(left - 4, y(value) - 2.5, name, "end"))
    picture.add(label(0, top + 9, chart.y_title))
    picture.add(label((left + right) / 2, below + 3, chart.x_title, "middle"))

    x, marks = _across(chart, left, right)
    for value, name in marks:
        picture.add(label(x(value), bottom - 11, name, "middle"))
    slot = min((right - left) / max(len(chart.x), 1) * 0.75, 40 * (len(shown) if chart.kind == "bar" else 1))
    piled: dict[float, float] = {}
    for index, (series, colour) in enumerate(shown):
        places = _places(chart, series)
        if chart.kind == "line":
            xs = [x(place) if _drawable(place, chart.x_scale == "log") else None for place in places]
            if chart.y_scale == "weibull":
                on_sheet = [v if v and y_axis.ticks[0] <= v <= y_axis.ticks[-1] else None for v in series.values]
                series = replace(series, values=on_sheet)
            _line(picture, series, xs, y, y_axis.log, colour)
            continue
        thickness = slot / len(shown) if chart.kind == "bar" else slot
        for place, value in zip(places, [value or 0.0 for value in series.values], strict=False):
            if value and _drawable(value, y_axis.log):
                base = piled.get(place, 0.0) if chart.kind == "stacked" else 0.0
                piled[place] = base + value
                edge = x(place) - slot / 2 + (index * thickness if chart.kind == "bar" else 0)
                tall = y(base + value) - y(base)
                picture.add(Rect(edge, y(base), thickness, tall, fillColor=HexColor(colour), strokeColor=None))
    return picture


def _stroke(series: Series, ink: Any) -> dict[str, Any]:
    return {"strokeColor": ink, "strokeWidth": 1.2, "strokeDashArray": [4, 3] if series.dashed else None}


def _drawable(value: float | None, log: bool) -> bool:
    return value is not None and math.isfinite(value) and (value > 0 or not log)


def _tick(value: float, style: Style) -> str:
    return formatted(value, "level" if style == "percent" else "exact")


def _heights(chart: Chart, shown: list[Series]) -> list[float | None]:
    values = [value for series in shown for value in series.values]
    if chart.kind == "line":
        return values + [value for series in shown for value in (*(series.low or ()), *(series.high or ()))]
    if chart.kind == "stacked":
        values += [sum(filter(None, pile)) for pile in zip(*(series.values for series in shown), strict=False)]
    return [0.0, *values]


def _places(chart: Chart, series: Series) -> list[float]:
    return [float(v) for v in (range(len(chart.x)) if chart.x_scale == "category" else series.x or chart.x)]


def _across(chart: Chart, left: float, right: float) -> tuple[Place, list[tuple[float, str]]]:
    """Where an x value goes, and as many labels as fit."""
    if chart.x_scale != "category":
        axis = Axis.over((v for series in chart.series for v in _places(chart, series)), chart.x_scale == "log")
        return axis.onto(left, right), [(value, _tick(value, "exact")) for value in axis.ticks]
    slot = (right - left) / max(len(chart.x), 1)
    names = [str(name) if len(str(name)) <= 24 else f"{str(name)[:23]}…" for name in chart.x]
    stride = math.ceil((max((stringWidth(name, FONT, SIZE) for name in names), default=0) + 5) / slot)
    return lambda index: left + (index + 0.5) * slot, [(at, names[at]) for at in range(0, len(names), stride)]


def _line(picture: Drawing, series: Series, xs: list[float | None], y: Place, log: bool, colour: str) -> None:
    ink = HexColor(colour)

    def runs(*columns: Sequence[float | None]) -> list[list[Any]]:
        """Stretches with no missing value. Only the last column has to suit a logarithmic axis."""

        def whole(row: Any) -> bool:
            return all(_drawable(value, False) for value in row) and _drawable(row[-1], log)

        return [list(run) for kept, run in groupby(zip(xs, *columns, strict=False), whole) if kept]

    def path(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
        if series.shape != "steps":
            return points
        corners = [p for (_x, held), (x, new) in zip(points, points[1:], strict=False) for p in ((x, held), (x, new))]
        return points[:1] + corners

    for run in runs(series.low or (), series.high or ()):
        outline = path([(x, y(low)) for x, low, _high in run]) + path([(x, y(high)) for x, _low, high in run])[::-1]
        picture.add(Polygon([v for p in outline for v in p], fillColor=ink, fillOpacity=0.15, strokeColor=None))
    for run in runs(series.values):
        points = [(x, y(value)) for x, value in run]
        if series.shape != "points" and len(points) > 1:
            picture.add(PolyLine(path(points), **_stroke(series, ink)))
        if series.shape == "points" or len(points) == 1 or (series.shape == "line" and len(xs) <= 40):
            for point in points:
                picture.add(Circle(*point, 1.5, fillColor=ink, strokeColor=None))
