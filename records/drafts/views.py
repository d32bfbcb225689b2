from collections.abc import Iterator

from django.db.models import Case, When
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.common.files.tables import Cell, Column
from records.common.web.access import actor, requires
from records.common.web.lists import Listing, list_page
from records.drafts import settling
from records.drafts.models import Draft

TONES = {"waiting": "warning", "recorded": "good", "rejected": "plain"}


@requires("may_record")
def drafts(request: HttpRequest) -> HttpResponseBase:
    """List the drafts, the waiting ones first."""
    waiting_first = Case(When(outcome=Draft.Outcome.WAITING, then=0), default=1)
    items = Draft.objects.for_user(actor(request)).select_related("author").order_by(waiting_first, "-pk")
    columns = [
        Column("id", _("No.")),
        Column("events", _("Events")),
        Column("author", pgettext("draft", "Left by")),
        Column("left_at", pgettext("draft", "Left"), "time"),
        Column("outcome", pgettext("draft", "Outcome")),
        Column("reason", pgettext("draft", "Reason")),
    ]
    return list_page(request, Listing(_("Drafts"), columns, items, _rows), "drafts/drafts.html")


def _rows(page: list[Draft]) -> Iterator[list[object]]:
    for d in page:
        outcome = Cell(d.get_outcome_display(), tone=TONES[d.outcome])
        yield [d.pk, Cell(settling.summary(d), d.get_absolute_url()), str(d.author), d.left_at, outcome, d.reason]
