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
from records.exchange.names import FinalNames
from records.exchange.spool import Step
from records.journal import spelling, times
from records.journal.directory import Directory
from records.journal.events import NamedEvent, by_subject
from records.journal.models import Amendment, Event
from records.journal.parsing import MAX_PROBLEMS, Batch
from records.journal.problems import JournalError, Problem
from records.journal.repeats import as_first_stored, may_recur
from records.journal.times import moment
from records.journal.write import Amend, Receipt, submit

Content = tuple[object, ...]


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
        self.successors = self._successors()
        strangers = [step.entry for step in self.steps if step.entry and not self._is_known(step.added)]
        self.originals = self._originals()
        self.names = FinalNames(strangers, self._lapsed_lines(), list(self.originals.values()))
        # The stored events that may recur, among the twins.
        self.recurring: set[int] = set()
        self.twins = self._stored_twins(strangers)
        self.taken = self._spoken_for()
        for _submission, group in groupby(self.steps, lambda step: step.submission):
            steps = list(group)
            # Withdrawals first: one submission may void an event and enter the same again.
            lineages = [self._withdraw(step) if step.withdrawn else NO_LINEAGE for step in steps]
            for step, lineage in zip(steps, lineages, strict=True):
                if step.entry:
                    self._add(step.entry, step.added, lineage)

    def store(self) -> Receipt:
        fresh = self._distinct(sorted(self.fresh.values(), key=lambda new: new.entry.line))
        _refuse_future(fresh)
        lines = self._replacing_lines(fresh)
        amends = [Amend(pk, reason, lines.get(pk, 0)) for pk, reason in self.reasons.items()]
        batch = Batch(entries=[*self._standing_equals(fresh), *(new.entry for new in fresh)], already_stored=True)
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
        if self._is_known(keys):
            local = self._local(keys)
            for pk in local:
                # Two of the sender's events can be one here. It stays while either of them does.
                self.reasons.pop(pk, None)
            if local and may_recur(entry):
                self._learn(keys, local[-1])
        elif entry.line in self.names.replaced:
            self._learn(keys, None)
        elif twin := self._free_twin(entry):
            self._learn(keys, twin)
            if may_recur(entry):
                self.taken.add(twin)
        else:
            self.fresh[keys[0]] = Fresh(entry, keys, lineage)

    def _is_known(self, keys: Sequence[str]) -> bool:
        return any(key in self.known for key in keys)

    def _learn(self, keys: Sequence[str], pk: int | None) -> None:
        for key in keys:
            if key not in self.known:
                self.known[key] = self.learnt[key] = pk

    def _local(self, keys: Sequence[str]) -> list[int]:
        return sorted(set(filter(None, map(self.known.get, keys))))

    def _stands(self, pk: int | None) -> bool:
        return pk is not None and pk not in self.successors and pk not in self.reasons

    def _standing_twins(self, content: Content) -> list[int]:
        return [pk for pk in self.twins.get(content, ()) if pk not in self.reasons]

    def _free_twin(self, entry: NamedEvent) -> int | None:
        for form in _stored_forms(self.names.of_incoming(entry)):
            for pk in self._standing_twins(form.content):
                if pk not in self.taken:
                    return pk
        return None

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

    def _originals(self) -> dict[int, NamedEvent]:
        """The events in force here that the file withdraws by their ids."""
        pks = {pk for step in self.steps for pk in self._local(step.withdrawn)} - self.successors.keys()
        stored = (event for some in batches(pks) for event in self.directory.events(Event.objects.filter(id__in=some)))
        return {event.id: event for event in stored}

    def _lapsed_lines(self) -> set[int]:
        """The lines whose events the file itself withdraws."""
        withdrawn = {step.withdrawn[0] for step in self.steps if step.withdrawn}
        return {step.entry.line for step in self.steps if step.entry and step.added[0] in withdrawn}

    def _respell(self) -> None:
        respelt = iter(spelling.respelt(self.directory, [step.entry for step in self.steps if step.entry]))
        for index, step in enumerate(self.steps):
            if step.entry and (entry := next(respelt)) is not step.entry:
                self.steps[index] = step._replace(entry=entry)

    def _stored_twins(self, strangers: list[NamedEvent]) -> dict[Content, list[int]]:
        """The events in force here that equal one whose ids are new, by their content under the final names."""
        by_item = by_subject(map(self.names.of_incoming, strangers))
        self.directory.find(self.names.rows_named(by_item.keys()))
        twins = defaultdict(list)
        for keys in batches(sorted(by_item), 50):
            rows = self.names.rows_named(set(keys)) & self.directory.in_record
            if not rows:
                continue
            entries = [entry for key in keys for entry in by_item[key]]
            wanted = {form.content for entry in entries for form in _stored_forms(entry)}
            starts = [entry.start for entry in entries]
            near = Event.objects.in_force().filter(start__range=(moment(min(starts)), moment(max(starts))))
            for stored in map(self.names.of_stored, self.directory.about(near, rows)):
                if stored.content in wanted:
                    twins[stored.content].append(stored.id)
                    if may_recur(stored):
                        self.recurring.add(stored.id)
        return twins

    def _spoken_for(self) -> set[int | None]:
        """Equal totals and untimed flights are distinct sorties: each one here stands for just one of the sender's."""
        earlier = Origin.objects.filter(parcel__journal=self.exchange_file.journal).values_list("event", flat=True)
        from_sender = {pk for some in batches(self.recurring) for pk in earlier.filter(event__in=some)}
        return from_sender | (self.recurring & set(self.known.values()))

    def _distinct(self, fresh: list[Fresh]) -> list[Fresh]:
        """Equal events of two items at the sending site are one event here, if those items have been merged here."""
        first: dict[Content, int] = {}
        distinct: list[Fresh] = []
        for new in fresh:
            index = first.setdefault(self.names.of_incoming(new.entry).content, len(distinct))
            if index == len(distinct) or may_recur(new.entry) or distinct[index].entry.content == new.entry.content:
                distinct.append(new)
            else:
                distinct[index] = distinct[index]._replace(keys=[*distinct[index].keys, *new.keys])
        return distinct

    def _standing_equals(self, fresh: list[Fresh]) -> list[NamedEvent]:
        """The stored equals of new events that may recur. The write path skips an entry for each: it must be these."""
        forms: dict[Content, NamedEvent] = {}
        for new in fresh:
            if may_recur(new.entry):
                named = _stored_forms(self.names.of_incoming(new.entry))
                forms.update(zip((form.content for form in named), _stored_forms(new.entry), strict=True))
        return [form._replace(line=-1) for content, form in forms.items() for _pk in self._standing_twins(content)]

    def _replacing_lines(self, fresh: list[Fresh]) -> dict[int, int]:
        """The line that corrects each local event. Any other that is withdrawn is voided, and its successor is new."""
        lines = {}
        for new in fresh:
            pk = new.lineage.replaces
            # It was corrected and then corrected back, and a correction must change something.
            is_unchanged = pk in self.twins.get(self.names.of_incoming(new.entry).content, ())
            if pk and not is_unchanged and not self.names.would_be_misread(new.entry, self._stored(pk)):
                lines[pk] = new.entry.line
        return lines

    def _stored(self, pk: int) -> NamedEvent:
        return self.originals.get(pk) or next(self.directory.events(Event.objects.filter(id=pk)))

    def _both_corrected(self, new: Fresh) -> Problem:
        message = Sentence(
            "both_corrected",
            "Both sites corrected this event, differently. Here it is now event %(number)s. "
            "Void that one to accept the other site's version, or have the other site void its own.",
        )
        rival = new.lineage.rival
        return Problem(new.entry.line, "both_corrected", message % {"number": rival}, conflicts_with=rival)


def _refuse_future(fresh: list[Fresh]) -> None:
    """Only now: an event that the file also withdraws, or that is here already, may have any date."""
    now, problems = times.now(), []
    for new in fresh:
        if new.entry.start >= now:
            message = Message("in_future", "%(time)s is in the future.", time=moment(new.entry.start))
            problems.append(Problem(new.entry.line, "in_future", message, "start"))
    if problems:
        raise JournalError(problems[:MAX_PROBLEMS])


def _stored_forms(event: NamedEvent) -> list[NamedEvent]:
    """What a stored event may look like that says the same."""
    return [event, as_first_stored(event)] if event.untimed else [event]
