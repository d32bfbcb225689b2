"""A chart is described once, here. `{% chart %}` draws it in a page, through static/zsl/charts.js."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from django.utils.functional import Promise

from records.common.files.tables import Style

Values = Sequence[float | None]
# Told apart with the common kinds of colour blindness too.
PALETTE = [
    "#1f6fb2",
    "#2a9d78",
    "#c8452d",
    "#e39b1c",
    "#7b57a8",
    "#4db3d6",
    "#8c6239",
    "#d873a6",
    "#5b6770",
    "#9aa81f",
]


@dataclass(frozen=True)
class Series:
    name: str | Promise
    values: Values
    # Its own x values, where they differ from the chart's.
    x: Sequence[float] | None = None
    # Where selecting each point leads.
    links: Sequence[str] | None = None
    # An uncertainty band.
    low: Values | None = None
    high: Values | None = None
    shape: Literal["line", "steps", "points"] = "line"
    dashed: bool = False
    # Starts switched off in the legend.
    hidden: bool = False
    # An index into the palette; by default the series' own place.
    colour: int | None = None


@dataclass(frozen=True)
class Chart:
    """`x` holds labels where `x_scale` is "category", and numbers otherwise. `style` formats the y values."""

    title: str | Promise
    x: Sequence[str] | Sequence[float]
    series: Sequence[Series]
    kind: Literal["line", "bar", "stacked"] = "line"
    style: Style = "number"
    x_scale: Literal["category", "linear", "log"] = "category"
    # "weibull" places a share F at ln(−ln(1 − F)), as Weibull paper does.
    y_scale: Literal["linear", "log", "weibull"] = "linear"
    x_title: str | Promise = ""
    y_title: str | Promise = ""
    # How to read it, said under it on a page.
    hint: str | Promise = ""
