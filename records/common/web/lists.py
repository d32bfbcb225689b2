"""Every list page: sorted, paged and offered as CSV and XLSX in one way."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.functional import Promise
from django.utils.text import slugify
from django.utils.translation import gettext as _

from records.common.bulk import batches
from records.common.files.responses import FORMATS, download
from records.common.files.tables import Column, Table

PAGE = 50


@dataclass(frozen=True)
class Listing:
    """`rows` turns a page of `items` into table rows, so that it can fetch what they need in one query."""

    title: str | Promise
    columns: Sequence[Column]
    items: QuerySet[Any] | Sequence[Any]
    rows: Callable[[list[Any]], Iterable[Sequence[Any]]] = list
    # By column key: the fields to order a queryset by, or the key function for a plain list.
    sorts: Mapping[str, Any] = field(default_factory=dict)

    def sorted(self, sort: str) -> QuerySet[Any] | Sequence[Any]:
        order, descending = self.sorts.get(sort.removeprefix("-")), sort.startswith("-")
        if order is None:
            return self.items
        if isinstance(self.items, QuerySet):
            sign = "-" if descending else ""
            return self.items.order_by(*(sign + name for name in (*order, "pk")))
        return sorted(self.items, key=order, reverse=descending)


def list_page(
    request: HttpRequest, listing: Listing, template: str = "web/list_page.html", **context: Any
) -> HttpResponseBase:
    """The page, or with `?format=` the whole list as a file. A `form` in the context is shown as its filters."""
    sort = request.GET.get("sort", "")
    items = listing.sorted(sort)
    if (extension := request.GET.get("format", "")) in FORMATS:
        every = items.iterator(chunk_size=2000) if isinstance(items, QuerySet) else items
        rows = (row for batch in batches(every, 2000) for row in listing.rows(batch))
        title = str(listing.title)
        if context.get("pending"):
            # The page would warn of this, and a file is read without its page.
            title = _("Not up to date: %(title)s") % {"title": title}
        name = slugify(title, allow_unicode=True) or "list"
        return download([Table(title, listing.columns, rows)], name, extension)
    page = Paginator(items, PAGE).get_page(request.GET.get("page"))
    table = Table(listing.title, listing.columns, listing.rows(list(page)))
    sorting = {key: f"-{key}" if sort == key else key for key in listing.sorts}
    return render(request, template, {"page": page, "table": table, "sorting": sorting, **context})
