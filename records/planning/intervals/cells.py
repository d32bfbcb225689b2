"""Table cells that tell of a due point, whether a task's or a bulletin's."""

from collections.abc import Iterable

from django.urls import reverse
from django.utils.translation import gettext as _

from records.common.files.formats import formatted
from records.common.files.tables import Cell
from records.journal.models import Event
from records.planning.intervals.points import NO_PROJECTION, Caveat, Point


def when_cell(point: Point) -> Cell:
    """The day on which it is expected, marked ≈ if that is projected."""
    if point.expected_on is None:
        return Cell(None, note=str(NO_PROJECTION))
    day = formatted(point.expected_on, "date")
    if point.is_projected:
        note = _("Projected from recent use: %(measure)s.") % {"measure": point.get_decided_by_display()}
        return Cell(f"≈\N{NO-BREAK SPACE}{day}", note=note)
    return Cell(day)


class Remarks:
    """What a reader must know beside the figures of some points: their extensions and their doubts."""

    def __init__(self, points: Iterable[Point]) -> None:
        extensions = Event.objects.filter(pk__in={pk for point in points for pk in point.extensions})
        self._authorities = dict(extensions.values_list("pk", "reference"))

    def on(self, point: Point) -> list[Cell]:
        """The remarks on one of those points."""
        remarks = []
        for pk in point.extensions:
            text = _("Extended by %(authority)s.") % {"authority": self._authorities.get(pk) or f"#{pk}"}
            remarks.append(Cell(text, reverse("event", args=[pk])))
        return remarks + [Cell(str(Caveat(caveat).label), tone="warning") for caveat in point.caveats]
