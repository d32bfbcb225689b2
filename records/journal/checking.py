"""Checks a submission against the journal and its author's rights, and works out what it would change."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from records.accounts.models import User
from records.common.bulk import batches
from records.journal import blame, naming, renaming, spelling
from records.journal.amending import Amend, amended_events
from records.journal.directory import Directory
from records.journal.events import ByItem, NamedEvent, by_subject
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import PLACING
from records.journal.models import Event
from records.journal.parsing import MAX_PROBLEMS, Batch
from records.journal.problems import Conflict, JournalError, Problem
from records.journal.repeats import without_repeats
from records.journal.rights import Rights, ungranted
from records.journal.rules import judge
from records.journal.whereabouts import NamedPlacement


@dataclass(frozen=True)
class Change:
    """A submission that has passed every check, and is ready to be stored."""

    directory: Directory
    added: ByItem
    withdrawn: list[NamedEvent]
    amends: list[Amend]
    # How many of the submitted events were already recorded.
    skipped: int
    # By catalogue table.
    new_names: dict[str, list[str]]
    # The whole new history of every item that it moves.
    placements: dict[Key, list[NamedPlacement]]
    # What the items that it renumbers were called.
    former_names: list[Key]

    @property
    def received(self) -> list[Key]:
        """The items that it brings into the record."""
        return [key for key in self.added if key not in self.directory.in_record]


def check(actor: User, batch: Batch, amends: Sequence[Amend], *, may_rename: bool = True) -> Change:
    """What the submission would change. Raises `JournalError` with every problem found.

    The journal must be locked. Renumbered rows get their new names here, so roll back unless the change is stored.
    Without `may_rename` it only reads, so a snapshot will do, and it raises `WouldRename` for such rows.
    """
    directory = Directory()
    problems = list(batch.problems)
    amends = list({amend.event: amend for amend in amends}.values())

    events = spelling.respelt(directory, batch.entries)
    new_names = spelling.new_names(directory, events)
    if not actor.is_administrator:
        problems += spelling.unknown_names(directory, events)

    withdrawn, refused_amends = amended_events(actor, directory, amends, batch.entries)
    if refused_amends:
        # Stop here: a replacement would clash with the event that stays in force, which only confuses.
        raise JournalError(problems + refused_amends)

    stored = {event.id: event for event in withdrawn}
    originals = {amend.line: stored[amend.event] for amend in amends if amend.line}
    named = naming.resolve(events, withdrawn, originals, by_present_name=batch.by_present_name)
    if named.conflicts:
        raise JournalError(problems + _naming_problems(actor, directory, named.conflicts))
    if former_names := renaming.rename_rows(directory, named.histories, may_rename):
        withdrawn = [one for ids in batches(stored) for one in directory.events(Event.objects.filter(id__in=ids))]
        directory.find(key for event in withdrawn for key in (event.subject, *event.others))

    allowed, forbidden = _by_rights(actor, directory, named, batch.uncertain)
    problems += forbidden
    replacing = {amend.line for amend in amends}
    added = without_repeats(directory, allowed, stored.keys(), replacing, has_key=batch.has_key)
    if not batch.already_stored:
        # After the repeats are dropped: sending somebody else's release again vouches for nothing.
        problems += ungranted(actor, directory, chain.from_iterable(added.values()), withdrawn)[:MAX_PROBLEMS]

    verdict = judge(directory, added, withdrawn, already_stored=batch.already_stored)
    conflicts = [one for one in verdict.conflicts if batch.uncertain.isdisjoint([one.item, one.event.subject])]
    problems += blame.problems(actor, conflicts[:MAX_PROBLEMS], added)
    if problems:
        raise JournalError(problems)
    skipped = len(events) - sum(map(len, added.values()))
    return Change(directory, added, withdrawn, amends, skipped, new_names, verdict.placements, former_names)


def _naming_problems(actor: User, directory: Directory, conflicts: list[Conflict]) -> list[Problem]:
    """Someone who may not record an event hears just that, and nothing about the names of other units' items."""
    events = [conflict.event for conflict in conflicts]
    keys = {event.subject for event in events}
    directory.find(keys)
    rights = Rights(actor, directory, keys, events)
    refusals = [] if rights.unrestricted else list(filter(None, map(rights.problem, events)))
    return refusals or list(blame.problems(actor, conflicts[:MAX_PROBLEMS], {}))


def _by_rights(
    actor: User, directory: Directory, named: naming.Naming, uncertain: set[Key]
) -> tuple[ByItem, list[Problem]]:
    """The events that the author may record, and the problems of the others."""
    added = by_subject(named.events)
    keys = set(added)
    moves = []
    for key, events in added.items():
        moves += [event for event in events if event.kind in PLACING]
        if isinstance(key, DeviceKey):
            keys.update(other for event in events for other in event.others)
    directory.find(keys)
    rights = Rights(actor, directory, keys, moves, named.typed)

    allowed: dict[Key, list[NamedEvent]] = {}
    problems: list[Problem] = []
    for key, events in added.items():
        if actor.is_administrator and isinstance(key, AircraftKey) and rights.exists(key):
            # Nearly all of a large file is flights, and none of them needs a look of its own.
            allowed[key] = events
            continue
        allowed[key] = []
        for event in events:
            problem = rights.problem(event)
            if not problem:
                allowed[key].append(event)
            elif uncertain.isdisjoint([key, *event.others]) and len(problems) < MAX_PROBLEMS:
                problems.append(problem)
    return allowed, problems
