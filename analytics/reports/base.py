from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.functional import Promise
from django.utils.translation import gettext

from analytics.calculators import plain
from analytics.reports.forms import ReportForm
from records.accounts.models import User
from records.files.tables import Table
from records.pdf.document import Document

Answer = dict[str, Any]


@dataclass(frozen=True)
class Report:
    """Listed in `registry`, a report is `zsl report NAME` and `GET /api/v1/NAME/`, taking its form's fields."""

    name: str
    summary: str | Promise
    form: type[ReportForm]
    build: Callable[[User, dict[str, Any]], Answer]
    # The first table is the CSV; a workbook has them all. A terminal gets `brief`, if there is one.
    tables: Callable[[Answer], list[Table]]
    brief: Callable[[Answer], list[Table]] | None = None
    # Brings stored results other than the tallies up to date. `zsl report` calls it first; a request never does.
    refresh: Callable[[], object] | None = None
    # Its own layout for print. Without one, the PDF has the tables that a terminal gets.
    pdf: Callable[[Answer], Document] | None = None

    def answer(self, form: ReportForm) -> Answer:
        """The report for a valid form, as JSON in the active language."""
        return plain(self.build(form.user, form.cleaned_data), gettext)
