"""Works out what another site's changes come to here, and stores that as one submission.

An event is known by its ids, or else by its content. One that is known is never added again, even after it has
been withdrawn. That makes files safe to repeat and to overlap, and ends the echo when two sites exchange both ways.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from records.common.bulk import batches, insert_rows
from records.common.messages import Message, Sentence
from records.exchange import archive, ids
from records.exchange.models import Origin, Parcel
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.keys import Key
from records.journal.kinds import Kind
from records.journal.models import Amendment, Event
from records.journal.parsing import KIND, Batch
from records.journal.problems import Problem
from records.journal.times import moment
from records.journal.write import CATALOGUED, Amend, Receipt, submit

Content = tuple[object, ...]


class Step(NamedTuple):
    """One change. Its entry's `line` is its line in the file."""

    submission: str
    entry: NamedEvent | None
    added: Sequence[str]
    withdrawn: Sequence[str]
    reason: str


class Lineage(NamedTuple):
    """The local event that a new one corrects, and the local correction of it that got there first."""

    replaces: int | None = None
    rival: int | None = None


class Fresh(NamedTuple):
    entry: NamedEvent
    keys: Sequence[str]
    lineage: Lineage


NO_LINEAGE = Lineage()


@dataclass
class Merge:
    """Make it, and call `store`, with the journal locked."""

    exchange_file: Parcel
    steps: list[Step]
    # By the sender's own id for it, which comes first.
    fresh: dict[str, Fresh] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)
    learnt: dict[str, int | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.directory = Directory()
        self._respell()
        self.known = ids.events_here({key for step in self.steps for key in (*step.added, *step.withdrawn)})
        self.twins = self._stored_twins()
        self.taken = self._totals_spoken_for()
        self.successors = self._successors()
        for _submission, group in groupby(self.steps, lambda step: step.submission):
            steps = list(group)
            # Withdrawals first: one submission may void an event and enter the same again.
            lineages = [self._withdraw(step) if step.withdrawn else NO_LINEAGE for step in steps]
            for step, lineage in zip(steps, lineages, strict=True):
                if step.entry:
                    self._add(step.entry, step.added, lineage)

    def store(self) -> Receipt:
        fresh = sorted(self.fresh.values(), key=lambda new: new.entry.line)
        lines = self._replacing_lines(fresh)
        amends = [Amend(pk, reason, lines.get(pk, 0)) for pk, reason in self.reasons.items()]
        batch = Batch(entries=[*self._standing_totals(fresh), *(new.entry for new in fresh)], already_stored=True)
        batch.problems = [self._both_corrected(new) for new in fresh if self._stands(new.lineage.rival)]
        note = ": ".join(filter(None, [self.exchange_file.site, self.exchange_file.name]))
        receipt = submit(self.exchange_file.actor, batch, amends, source="exchange", note=note)
        if receipt.stored != len(fresh):
            raise archive.Damaged(Message("event_twice_in_file", "it holds one event twice."))
        for new, pk in zip(fresh, receipt.event_ids, strict=True):
            self._learn(new.keys, pk)
        rows = ((key, pk, self.exchange_file.pk) for key, pk in self.learnt.items())
        insert_rows(Origin, ["key", "event_id", "parcel_id"], rows)
        return receipt

    def _withdraw(self, step: Step) -> Lineage:
        if passing := self.fresh.pop(step.withdrawn[0], None):
            self._learn(passing.keys, None)
            if passing.lineage.replaces in self.reasons:
                self.reasons[passing.lineage.replaces] = step.reason
            return passing.lineage
        local = self._local(step.withdrawn)
        if not local:
            self._learn(step.withdrawn, None)
        if standing := [pk for pk in local if self._stands(pk)]:
            self.reasons |= dict.fromkeys(standing, step.reason)
            return Lineage(replaces=standing[0])
        return Lineage(rival=next(filter(None, map(self._latest, local)), None))

    def _add(self, entry: NamedEvent, keys: Sequence[str], lineage: Lineage) -> None:
        if any(key in self.known for key in keys):
            local = self._local(keys)
            for pk in local:
                # Two of the sender's events can be one here. It stays while either of them does.
                self.reasons.pop(pk, None)
            if local and entry.kind == Kind.USAGE:
                self._learn(keys, local[-1])
        elif twin := next((pk for pk in self._standing_twins(entry) if pk not in self.taken), None):
            self._learn(keys, twin)
            if entry.kind == Kind.USAGE:
                self.taken.add(twin)
        else:
            self.fresh[keys[0]] = Fresh(entry, keys, lineage)

    def _learn(self, keys: Sequence[str], pk: int | None) -> None:
        for key in keys:
            if key not in self.known:
                self.known[key] = self.learnt[key] = pk

    def _local(self, keys: Sequence[str]) -> list[int]:
        return sorted(set(filter(None, map(self.known.get, keys))))

    def _stands(self, pk: int | None) -> bool:
        return pk is not None and pk not in self.successors and pk not in self.reasons

    def _standing_twins(self, entry: NamedEvent) -> list[int]:
        return [pk for pk in self.twins.get(entry.content, ()) if pk not in self.reasons]

    def _latest(self, pk: int | None) -> int | None:
        while pk in self.successors:
            pk = self.successors[pk]
        return pk

    def _successors(self) -> dict[int | None, int | None]:
        """What replaced each local event that the file withdraws, and so on down the line."""
        found: dict[int | None, int | None] = {}
        newest = {pk for step in self.steps for pk in self._local(step.withdrawn)}
        while newest:
            rows = Amendment.objects.values_list("event", "replacement")
            more = dict(row for some in batches(newest) for row in rows.filter(event__in=some))
            found.update(more.items())
            newest = set(filter(None, more.values()))
        return found

    def _respell(self) -> None:
        for column in CATALOGUED:
            names = self.directory.catalogue(column)
            written = dict.fromkeys(getattr(step.entry, column) for step in self.steps if step.entry)
            if right := {name: names.spelling(name) for name in written if names.spelling(name) != name}:
                for index, step in enumerate(self.steps):
                    if step.entry and (name := right.get(getattr(step.entry, column))):
                        self.steps[index] = step._replace(entry=step.entry.changed(**{column: name}))

    def _stored_twins(self) -> dict[Content, list[int]]:
        """The events in force here that equal one whose ids are new."""
        strangers: dict[Key, list[NamedEvent]] = defaultdict(list)
        for step in self.steps:
            if step.entry and not any(key in self.known for key in step.added):
                strangers[step.entry.subject].append(step.entry)
        self.directory.find(strangers)
        twins = defaultdict(list)
        for keys in batches(sorted(strangers.keys() & self.directory.in_record), 50):
            wanted = {entry.content: entry.start for key in keys for entry in strangers[key]}
            near = Event.objects.in_force().filter(
                start__range=(moment(min(wanted.values())), moment(max(wanted.values())))
            )
            for stored in self.directory.about(near, keys):
                if stored.content in wanted:
                    twins[stored.content].append(stored.id)
        return twins

    def _totals_spoken_for(self) -> set[int | None]:
        """Equal totals are distinct sorties, so each one here stands for just one of the sender's."""
        totals = {pk for content, pks in self.twins.items() if content[KIND] == Kind.USAGE for pk in pks}
        earlier = Origin.objects.filter(parcel__journal=self.exchange_file.journal).values_list("event", flat=True)
        return {pk for some in batches(totals) for pk in earlier.filter(event__in=some)} | (
            totals & set(self.known.values())
        )

    def _standing_totals(self, fresh: list[Fresh]) -> list[NamedEvent]:
        """The stored equals of new totals. The write path skips one entry for each, and it must be these."""
        totals = {new.entry.content: new.entry for new in fresh if new.entry.kind == Kind.USAGE}
        return [entry._replace(line=-1) for entry in totals.values() for _pk in self._standing_twins(entry)]

    def _replacing_lines(self, fresh: list[Fresh]) -> dict[int, int]:
        # An event corrected and then corrected back is voided and entered anew: a correction must change something.
        return {
            pk: new.entry.line
            for new in fresh
            if (pk := new.lineage.replaces) and pk not in self.twins.get(new.entry.content, ())
        }

    def _both_corrected(self, new: Fresh) -> Problem:
        message = Sentence(
            "both_corrected",
            "Both sites corrected this event, differently. Here it is now event %(number)s. "
            "Void that one to accept the other site's version, or have the other site void its own.",
        )
        rival = new.lineage.rival
        return Problem(new.entry.line, "both_corrected", message % {"number": rival}, conflicts_with=rival)
