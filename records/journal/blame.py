"""Words each conflict, and lays it on the line of the submission that caused it."""

from collections.abc import Collection, Iterator

from records.accounts.models import User
from records.common.bulk import batches
from records.common.messages import Joined, Message
from records.journal.events import ByItem, NamedEvent
from records.journal.kinds import PLACING
from records.journal.models import Event, Stay
from records.journal.problems import CAUSES, Conflict, Problem
from records.journal.times import moment

# Only these can come from a move that another unit has not recorded yet.
LATE_PAPERWORK = {
    "already_installed",
    "not_installed",
    "installed_elsewhere",
    "still_installed",
    "position_taken",
}


def problems(actor: User, conflicts: Collection[Conflict], added: ByItem) -> Iterator[Problem]:
    """A problem for each conflict, naming the record in the way if the author may see it."""
    named = {event.id for conflict in conflicts for event in (conflict.event, conflict.other) if event and event.id}
    readable = Event.objects.for_user(actor).values_list("id", flat=True)
    visible = {pk for ids in batches(named) for pk in readable.filter(id__in=ids)}
    for conflict in conflicts:
        culprit, obstacle = _sides(conflict, added)
        sentences = [CAUSES[conflict.code] % {"item": str(conflict.item), "limit": f"{conflict.limit or 0:g}"}]
        if obstacle and not obstacle.id:
            pointer = Message(
                "see_line", "See line %(number)s (%(event)s).", number=obstacle.line, event=obstacle.summary()
            )
            sentences.append(pointer)
        elif obstacle and obstacle.id in visible:
            pointer = Message(
                "see_event", "See event %(number)s (%(event)s).", number=obstacle.id, event=obstacle.summary()
            )
            sentences.append(pointer)
        elif obstacle:
            sentences.append(Message("other_units_record", "The record in the way belongs to another unit."))
        yield Problem(
            line=culprit.line if culprit else 0,
            code=conflict.code,
            message=Joined(" ", sentences),
            conflicts_with=obstacle.id if obstacle and obstacle.id in visible else None,
            involves_other_unit=conflict.code in LATE_PAPERWORK and _is_foreign(actor, obstacle),
        )


def _sides(conflict: Conflict, added: ByItem) -> tuple[NamedEvent | None, NamedEvent | None]:
    """The new event at fault, if one is, and the event that stands in its way."""
    event, other = conflict.event, conflict.other
    if not event.id:
        return event, other
    if other and not other.id:
        return other, event
    # Two stored events no longer agree: a new move, or a void, came between them.
    subjects = {event.subject, other.subject if other else conflict.item}
    moves = [new for key in subjects for new in added.get(key, ()) if new.kind in PLACING]
    return min(moves, key=lambda new: (abs(new.start - event.start), new.line), default=None), event


def _is_foreign(actor: User, obstacle: NamedEvent | None) -> bool:
    """Whether the obstacle dates from a time when another unit held its subject."""
    if actor.at_depot or not obstacle or not obstacle.id:
        return False
    at = moment(obstacle.start)
    stays = Stay.objects.filter(device__events=obstacle.id, start__lte=at).exclude(end__lte=at)
    return stays.exclude(unit__in=actor.unit_ids).exists()
