from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.utils.functional import Promise
from django.utils.translation import gettext

from analytics.calculators import plain
from analytics.reports.forms import Asked, ReportForm
from records.accounts.models import User
from records.common.files.tables import Table
from records.common.web.charts import Chart

if TYPE_CHECKING:
    from records.common.pdf.document import Document

# A result as JSON, which is what pages and files are made from.
Answer = dict[str, Any]


@dataclass(frozen=True)
class Report:
    """Listed in `registry`, a report is `zsl report NAME` and `GET /api/v1/NAME/`, taking its form's fields."""

    name: str
    summary: str | Promise
    form: type[ReportForm]
    # Its return annotation, a TypedDict, describes the JSON in the OpenAPI schema.
    build: Callable[[User, Asked], Mapping[str, object]]
    # The first table is the CSV; a workbook has them all. A terminal gets `brief`, if there is one.
    tables: Callable[[Answer], list[Table]]
    brief: Callable[[Answer], list[Table]] | None = None
    # Brings stored results other than the tallies up to date. `zsl report` calls it first; a request never does.
    refresh: Callable[[], object] | None = None
    # A PDF has the `title`, or else the summary, then the tables that a terminal gets, with `charts` after the first.
    title: str | Promise = ""
    charts: Callable[[Answer], list[Chart]] | None = None
    # Its own layout for print, in place of that.
    pdf: Callable[[Answer], "Document"] | None = None
    # Whether it takes so long that requests for it wait their turn among the calculations.
    is_slow: bool = False

    def answer(self, form: ReportForm) -> Answer:
        """The report for a valid form, as JSON in the active language."""
        return plain(self.build(form.user, form.cleaned_data), gettext)
