"""The pieces that pages are made of. Every template has them without a `load`."""

from dataclasses import asdict
from typing import Any

from django import template
from django.core.paginator import Page
from django.template import Context
from django.urls import reverse

from records.common.files import formats
from records.common.files.responses import FORMATS
from records.common.files.tables import Cell, Table
from records.common.web.charts import PALETTE, Chart
from records.common.web.panels import drawn

register = template.Library()
register.filter("formatted", formats.formatted)


@register.filter(is_safe=True)
def stripped(text: str) -> str:
    """The text without the white space around it."""
    return text.strip()


@register.inclusion_tag("web/table.html")
def table(content: Table, total: bool = False, sorting: Any = None, request: Any = None) -> dict[str, object]:
    """With `total`, the last row is set off as a sum. `sorting` has the `?sort=` value for each sortable column."""
    rows = [
        [
            (column, cell if isinstance(cell, Cell) else Cell(cell))
            for column, cell in zip(content.columns, row, strict=True)
        ]
        for row in content.rows
    ]
    headings = [(column, sorting and sorting.get(column.key)) for column in content.columns]
    return {"table": content, "headings": headings, "rows": rows, "total": total, "request": request}


@register.inclusion_tag("web/tab.html", takes_context=True)
def tab(context: Context, label: str, route: str, *arguments: object) -> dict[str, object]:
    """A tab that leads to `route`, marked if it is the current page."""
    url = reverse(route, args=arguments)
    return {"label": label, "url": url, "current": url == context["request"].path}


@register.inclusion_tag("web/downloads.html")
def downloads(url: str, pdf: bool = False) -> dict[str, object]:
    """Links to `url` in each file format."""
    return {"url": url, "formats": ("pdf", *FORMATS) if pdf else FORMATS}


@register.simple_tag(takes_context=True)
def panels(context: Context, slot: str, *subject: Any) -> str:
    """Whatever other subjects have registered for a slot."""
    return drawn(slot, context["request"], *subject)


@register.inclusion_tag("web/chart.html")
def chart(content: Chart) -> dict[str, object]:
    """A chart, with the data that its script draws."""
    has_hidden = any(series.hidden for series in content.series)
    return {"title": content.title, "spec": asdict(content) | {"palette": PALETTE}, "has_hidden": has_hidden}


@register.inclusion_tag("web/pages.html", takes_context=True)
def pages(context: Context, page: Page) -> dict[str, object]:
    """Links to the other pages of a list."""
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1)
    return {"page": page, "numbers": numbers, "request": context["request"]}
