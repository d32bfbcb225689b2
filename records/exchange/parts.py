"""Stores a file's new changes: as one submission, or as several where one would take too much memory.

The write path holds a whole submission in memory. So a large file's flights follow the rest of it in parts, as late
paperwork would. Figures never depend on the order of entry, and the caller's transaction makes it all or nothing.
"""

from collections.abc import Iterator
from dataclasses import replace

from django.db import transaction

from records.common.bulk import batches, refresh_statistics
from records.common.messages import Joined, Message
from records.exchange import ids
from records.exchange.merging import Merge
from records.exchange.models import Parcel
from records.exchange.spool import Spool, Step
from records.journal.directory import Directory
from records.journal.models import Event, Head
from records.journal.parsing import MAX_PROBLEMS
from records.journal.problems import JournalError, Problem
from records.journal.write import Receipt

MOST_AT_ONCE = 50_000
# Below the write path's `LARGE`, so that the statistics are refreshed once and not for each part.
PART = 15_000


def store(exchange_file: Parcel, spool: Spool) -> list[Receipt]:
    """Store the spool's steps, or raise `JournalError`. Call it in a transaction, with the journal locked."""
    if len(spool) <= MOST_AT_ONCE:
        return [Merge(exchange_file, list(spool.steps())).store()]
    last_before = Head.read().last_event
    spool.take_out_of_flying(_withdrawn_ids(spool))
    receipts = [Merge(exchange_file, list(spool.all_but_flying())).store()]
    problems: list[Problem] = []
    for steps in _flying_parts(spool):
        try:
            receipts.append(Merge(exchange_file, steps).store())
        except JournalError as refusal:
            problems += refusal.problems
        if len(problems) >= MAX_PROBLEMS:
            break
    if problems:
        raise JournalError(_pointing_to_lines(problems, last_before, spool))
    transaction.on_commit(refresh_statistics, robust=True)
    return receipts


def _flying_parts(spool: Spool) -> Iterator[list[Step]]:
    for steps in batches(spool.flying(), PART):
        yield sorted(steps, key=lambda step: step.entry.line if step.entry else 0)


def _withdrawn_ids(spool: Spool) -> set[str]:
    """Every id, of any site, of the events that the file withdraws. What records those must keep its turn."""
    named = {key for step in spool.all_but_flying() for key in step.withdrawn}
    local = set(filter(None, ids.events_here(named).values()))
    for aliases in ids.aliases(local).values():
        named.update(aliases)
    for some in batches(local):
        for event in Event.objects.filter(id__in=some).select_related("submission"):
            named.add(ids.of_event(event))
    return named


def _pointing_to_lines(problems: list[Problem], last_before: int, spool: Spool) -> Iterator[Problem]:
    """An event of an earlier part loses its number with the refusal, so name its line in the file instead."""
    passing = {problem.conflicts_with or 0 for problem in problems if (problem.conflicts_with or 0) > last_before}
    keys = {pk: aliases[0] for pk, aliases in ids.aliases(passing).items()}
    lines = spool.lines_of(set(keys.values())) if keys else {}
    directory = Directory()
    events = {one.id: one for some in batches(passing) for one in directory.events(Event.objects.filter(id__in=some))}
    for problem in problems:
        event = events.get(problem.conflicts_with or 0)
        if event is None or not isinstance(problem.message, Joined):
            yield problem
            continue
        line = lines[keys[event.id]]
        pointer = Message("see_line", "See line %(number)s (%(event)s).", number=line, event=event.summary())
        yield replace(problem, message=Joined(" ", [*problem.message.parts[:-1], pointer]), conflicts_with=None)
