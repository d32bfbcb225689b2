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
def table(shown: Table, total: bool = False, sorting: Any = None, request: Any = None) -> dict[str, Any]:
    """With `total`, the last row is set off as a sum. `sorting` has the `?sort=` value for each sortable column."""
    rows = [
        [
            (column, cell if isinstance(cell, Cell) else Cell(cell))
            for column, cell in zip(shown.columns, row, strict=True)
        ]
        for row in shown.rows
    ]
    headings = [(column, sorting and sorting.get(column.key)) for column in shown.columns]
    return {"table": shown, "headings": headings, "rows": rows, "total": total, "request": request}


@register.inclusion_tag("web/tab.html", takes_context=True)
def tab(context: Context, label: str, route: str, *arguments: Any) -> dict[str, Any]:
    url = reverse(route, args=arguments)
    return {"label": label, "url": url, "current": url == context["request"].path}


@register.inclusion_tag("web/downloads.html")
def downloads(url: str, pdf: bool = False) -> dict[str, Any]:
    return {"url": url, "formats": ("pdf", *FORMATS) if pdf else FORMATS}


@register.simple_tag(takes_context=True)
def panels(context: Context, slot: str, *subject: Any) -> str:
    return drawn(slot, context["request"], *subject)


@register.inclusion_tag("web/chart.html")
def chart(shown: Chart) -> dict[str, Any]:
    has_hidden = any(series.hidden for series in shown.series)
    return {"title": shown.title, "spec": asdict(shown) | {"palette": PALETTE}, "has_hidden": has_hidden}


@register.inclusion_tag("web/pages.html", takes_context=True)
def pages(context: Context, page: Page) -> dict[str, Any]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1)
    return {"page": page, "numbers": numbers, "request": context["request"]}
