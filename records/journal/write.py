"""The one write path. Forms, the API and imports all end in `submit`, which stores everything or nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.names import tidy
from records.common.bulk import batches, refresh_statistics
from records.journal import blame, flights, placements, storing
from records.journal.directory import Directory, Names
from records.journal.events import Key, NamedEvent
from records.journal.kinds import PLACING
from records.journal.models import Amendment, Event, Head, Submission
from records.journal.parsing import MAX_PROBLEMS, UNPRINTABLE, Batch
from records.journal.problems import JournalError, Problem
from records.journal.rights import Rights
from records.journal.rules import judge
from records.journal.times import moment, seconds, shown

MAX_REASON = 500
LARGE = 20_000
CATALOGUED = {
    "unit": "units",
    "aircraft_type": "aircraft_types",
    "device_type": "device_types",
    "parent_type": "device_types",
}

# Sent once a submission is committed, with its `number`.
journal_changed = Signal()


class Amend(NamedTuple):
    """Take an event out of force. For a correction, `line` is that of its replacement in the batch."""

    event: int
    reason: str
    line: int = 0


@dataclass
class Receipt:
    """What a submission did, or would do. `submission` is None for a dry run and when nothing was new."""

    stored: int = 0
    skipped: int = 0
    amended: int = 0
    submission: Submission | None = None
    # New names under "units", "aircraft_types" and "device_types".
    created: dict[str, list[str]] = field(default_factory=dict)
    received: list[Key] = field(default_factory=list)

    @property
    def event_ids(self) -> range:
        return self.submission.event_ids if self.submission else range(0)


def record(actor: User, events: Iterable[Mapping[str, object]], *, source: str = "form", note: str = "") -> Receipt:
    """Store events given as dicts with the journal's field names, or raise `JournalError`."""
    return submit(actor, Batch.of(events), source=source, note=note)


def correct(actor: User, event_id: int, event: Mapping[str, object], reason: str, *, source: str = "form") -> Receipt:
    return submit(actor, Batch.of([event]), [Amend(event_id, reason, line=1)], source=source)


def void(actor: User, event_ids: Iterable[int], reason: str, *, source: str = "form") -> Receipt:
    return submit(actor, Batch(), [Amend(pk, reason) for pk in event_ids], source=source)


def submit(
    actor: User,
    batch: Batch,
    amends: Sequence[Amend] = (),
    *,
    source: str,
    note: str = "",
    dry_run: bool = False,
) -> Receipt:
    """Check a batch and any amendments against the journal and the actor's rights, and store them."""
    if not actor.may_record:
        raise JournalError([Problem(0, "forbidden", _("Your role cannot record events."))])
    with transaction.atomic():
        head = Head.lock()
        change = _Change(actor, batch, amends)
        receipt = change.check()
        if not dry_run and (receipt.stored or receipt.amended):
            receipt.submission = change.store(head, source, UNPRINTABLE.sub("", note)[:255])
            number = head.number
            transaction.on_commit(lambda: journal_changed.send_robust(Submission, number=number))
    if receipt.submission and receipt.stored >= LARGE:
        transaction.on_commit(refresh_statistics, robust=True)
    return receipt


class _Change:
    def __init__(self, actor: User, batch: Batch, amends: Sequence[Amend]) -> None:
        self.actor, self.batch, self.amends = actor, batch, list({a.event: a for a in amends}.values())
        self.directory = Directory()
        self.problems = list(batch.problems)
        self.catalogues = {
            "units": self.directory.units,
            "aircraft_types": self.directory.aircraft_types,
            "device_types": self.directory.device_types,
        }
        self.receipt = Receipt(created={name: [] for name in self.catalogues})

    def check(self) -> Receipt:
        entries = self._respelt(self.batch.entries)
        self.withdrawn = self._amended_entries()
        self.added = _by_item(entries)
        self._drop_forbidden()
        self._drop_repeats()
        self.verdict = judge(self.directory, self.added, self.withdrawn)
        uncertain = self.batch.uncertain
        conflicts = [c for c in self.verdict.conflicts if not {c.item, c.entry.subject} & uncertain]
        self.problems += blame.problems(self.actor, conflicts[:MAX_PROBLEMS], self.added)
        if self.problems:
            raise JournalError(self.problems)
        self.receipt.stored = sum(map(len, self.added.values()))
        self.receipt.skipped = len(entries) - self.receipt.stored
        self.receipt.amended = len(self.withdrawn)
        self.receipt.received = [key for key in self.added if key not in self.directory.in_record]
        return self.receipt

    def store(self, head: Head, source: str, note: str) -> Submission:
        directory, places = self.directory, self.verdict.places
        for name, names in self.catalogues.items():
            storing.add_names(self.actor, names, self.receipt.created[name])
        storing.add_items(directory, self.receipt.received)
        entries = sorted((entry for group in self.added.values() for entry in group), key=lambda entry: entry.line)
        by_line = {entry.line: entry for entry in entries} if self.amends else {}
        amendments = [(a.event, by_line.get(a.line), tidy(a.reason)) for a in self.amends]
        submission = storing.append(head, self.actor, directory, entries, amendments, source, note)
        for entry in self.withdrawn:
            self.added[entry.subject].append(entry)
        flights.follow(directory, self.added)
        placements.mark_changed(directory, self.added, places, submission.number)
        placements.save_places(directory, places)
        return submission

    def _respelt(self, entries: list[NamedEvent]) -> list[NamedEvent]:
        """The entries with names spelt as in the catalogue. Only an administrator may bring new ones."""
        for column, catalogue in CATALOGUED.items():
            names, index = self.catalogues[catalogue], NamedEvent._fields.index(column)
            spelling = {name: names.spelling(name) for name in dict.fromkeys(str(e[index]) for e in entries)}
            if any(written != right for written, right in spelling.items()):
                entries = [NamedEvent._make((*e[:index], spelling[str(e[index])], *e[index + 1 :])) for e in entries]
            new = [name for name in dict.fromkeys(spelling.values()) if name not in names.ids]
            if new and column != "parent_type":
                self._admit(names, column, new, entries)
                self.receipt.created[catalogue] = new
        return entries

    def _admit(self, names: Names, column: str, new: list[str], entries: list[NamedEvent]) -> None:
        if self.actor.is_administrator:
            return
        message = _("“%(name)s” is not in the catalogue. An administrator can add it.")
        for entry in entries:
            if (name := getattr(entry, column)) not in names.ids and (
                column != "device_type" or entry.kind == "receive"
            ):
                self.problems.append(Problem(entry.line, f"unknown_{column}", message % {"name": name}, column))

    def _amended_entries(self) -> list[NamedEvent]:
        found: dict[int, NamedEvent] = {}
        earlier: dict[int, Amendment] = {}
        for ids in batches(amend.event for amend in self.amends):
            found |= {entry.id: entry for entry in self.directory.entries(Event.objects.filter(id__in=ids))}
            earlier |= {a.event_id: a for a in Amendment.objects.filter(event__in=ids).select_related("submission")}
        keys = {key for entry in found.values() for key in (entry.subject, *entry.others)}
        self.directory.find(keys)
        rights = Rights(self.actor, self.directory, keys, ())
        by_line = {entry.line: entry for entry in self.batch.entries} if found else {}
        standing = []
        for amend in self.amends:
            entry = found.get(amend.event)
            if problem := _amend_problem(amend, entry, earlier.get(amend.event), by_line.get(amend.line), rights):
                self.problems.append(problem)
            elif entry:
                standing.append(entry)
        if len(standing) < len(self.amends):
            # The replacement would clash with the event that stays in force, which only confuses.
            raise JournalError(self.problems)
        return standing

    def _drop_forbidden(self) -> None:
        on_devices = [entry for key, group in self.added.items() if key[0] for entry in group]
        keys = {*self.added, *(key for entry in on_devices for key in entry.others)}
        self.directory.find(keys)
        moves = (entry for group in self.added.values() for entry in group if entry.kind in PLACING)
        rights = Rights(self.actor, self.directory, keys, moves)
        for key, group in self.added.items():
            if rights.unrestricted and not key[0] and rights.exists(key):
                continue
            allowed = []
            for entry in group:
                if not (problem := rights.problem(entry)):
                    allowed.append(entry)
                elif self.batch.uncertain.isdisjoint([key, *entry.others]) and len(self.problems) < MAX_PROBLEMS:
                    self.problems.append(problem)
            self.added[key] = allowed

    def _drop_repeats(self) -> None:
        gone = {entry.id for entry in self.withdrawn}
        replacing = {amend.line for amend in self.amends}
        known = [key for key, group in self.added.items() if group and key in self.directory.in_record]
        for keys in batches(sorted(known), 50):
            starts = [entry.start for key in keys for entry in self.added[key]]
            kinds = {entry.kind for key in keys for entry in self.added[key]}
            near = Event.objects.in_force().filter(
                kind__in=kinds, start__range=(moment(min(starts)), moment(max(starts)))
            )
            stored = _by_item(entry for entry in self.directory.about(near, keys) if entry.id not in gone)
            for key in keys:
                self.added[key] = _unrepeated(self.added[key], stored[key], replacing)
        for key in self.added.keys() - set(known):
            self.added[key] = _unrepeated(self.added[key], [], replacing)
        self.added = defaultdict(list, {key: group for key, group in self.added.items() if group})


def _by_item(entries: Iterable[NamedEvent]) -> dict[Key, list[NamedEvent]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.subject].append(entry)
    return groups


def _unrepeated(entries: list[NamedEvent], stored: list[NamedEvent], replacing: set[int]) -> list[NamedEvent]:
    """Drop repeats. Equal totals are distinct sorties, so each stored one stands for just one of them."""
    seen = Counter(entry.content for entry in stored)
    fresh = []
    for entry in entries:
        content = entry.content
        if not seen.get(content) or (entry.kind == "usage" and entry.line in replacing):
            fresh.append(entry)
            if entry.kind != "usage":
                seen[content] = 1
        elif entry.kind == "usage":
            seen[content] -= 1
    return fresh


def check_reason(reason: str) -> None:
    """For callers that must refuse a bad reason before the work starts."""
    if problem := _reason_problem(reason):
        raise JournalError([problem])


def _reason_problem(reason: str, line: int = 0) -> Problem | None:
    if 0 < len(reason := tidy(reason)) <= MAX_REASON and not UNPRINTABLE.search(reason):
        return None
    text = _("Give a reason, in at most %(limit)s characters.") % {"limit": MAX_REASON}
    return Problem(line, "no_reason", text, "reason")


def _amend_problem(
    amend: Amend, entry: NamedEvent | None, earlier: Amendment | None, replacement: NamedEvent | None, rights: Rights
) -> Problem | None:
    number = {"number": amend.event}
    refusal = rights.problem(entry) if entry and not rights.unrestricted else None
    if entry is None or (refusal and not Event.objects.for_user(rights.actor).filter(id=entry.id).exists()):
        return Problem(amend.line, "unknown_event", _("There is no event %(number)s.") % number)
    if refusal:
        return Problem(amend.line, refusal.code, refusal.message)
    if earlier:
        names = {"author": earlier.submission.author_name or _("the command line"), "reason": earlier.reason}
        message = _("Event %(number)s was already corrected or voided by %(author)s at %(time)s: %(reason)s")
        text = message % {**number, **names, "time": shown(seconds(earlier.submission.recorded_at))}
        return Problem(amend.line, "already_amended", text, conflicts_with=earlier.replacement_id)
    if problem := _reason_problem(amend.reason, amend.line):
        return problem
    if replacement and replacement.content == entry.content:
        return Problem(amend.line, "unchanged", _("The correction changes nothing."))
    return None
