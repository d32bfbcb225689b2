"""Keeps a file's parsed changes on disk, in a private SQLite database that vanishes when it is closed."""

import pickle
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from typing import NamedTuple

from records.common.messages import Message
from records.errors import Refused
from records.exchange import layout
from records.journal.events import NamedEvent
from records.journal.kinds import Kind

# They are nearly all of a journal, and no rule makes another event depend on one.
FLYING = frozenset({Kind.FLIGHT.value, Kind.USAGE.value})
TABLES = """
    PRAGMA journal_mode = OFF;
    CREATE TABLE steps (line INTEGER PRIMARY KEY, submission TEXT, ids TEXT, flying_item TEXT, start INT, step BLOB);
    CREATE TABLE headers (id TEXT PRIMARY KEY, author TEXT, recorded_at TEXT, is_done INTEGER DEFAULT 0);
"""


class Step(NamedTuple):
    """One change. Its entry's `line` is its line in the file."""

    submission: str
    entry: NamedEvent | None
    added: Sequence[str]
    withdrawn: Sequence[str]
    reason: str


class Spool:
    """The steps of one file, and the submissions that they belong to."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._last_submission = ""
        database.executescript(TABLES)

    def __len__(self) -> int:
        return self._database.execute("SELECT count(*) FROM steps").fetchone()[0]

    def add(self, line: int, header: layout.Header, step: Step) -> None:
        """Keep the step of one line."""
        if header.id != self._last_submission:
            self._last_submission = header.id
            values = header.id, header.author, header.recorded_at.isoformat()
            self._database.execute("INSERT OR IGNORE INTO headers VALUES (?, ?, ?, 0)", values)
        entry = step.entry
        item = start = None
        if entry and entry.kind in FLYING and not step.withdrawn:
            item, start = f"{entry.device_type} {entry.serial} {entry.aircraft}", entry.start
        packed = pickle.dumps((entry and tuple(entry), step.added, step.withdrawn, step.reason))
        row = line, step.submission, " ".join(step.added), item, start, packed
        self._database.execute("INSERT INTO steps VALUES (?, ?, ?, ?, ?, ?)", row)

    def headers(self) -> Iterator[layout.Header]:
        """The submissions that have not been dropped."""
        for key, author, at in self._database.execute("SELECT id, author, recorded_at FROM headers WHERE NOT is_done"):
            yield layout.Header.model_construct(id=key, author=author, recorded_at=datetime.fromisoformat(at))

    def drop(self, submissions: Iterable[str]) -> None:
        """Forget these submissions and their steps."""
        self._database.executemany("UPDATE headers SET is_done = 1 WHERE id = ?", ((key,) for key in submissions))
        self._database.execute("DELETE FROM steps WHERE submission IN (SELECT id FROM headers WHERE is_done)")

    def steps(self) -> Iterator[Step]:
        """All of them, in the file's order."""
        return self._steps("ORDER BY line")

    def all_but_flying(self) -> Iterator[Step]:
        """Those that `flying` leaves out, in the file's order."""
        return self._steps("WHERE flying_item IS NULL ORDER BY line")

    def flying(self) -> Iterator[Step]:
        """The flights and totals that are simply recorded, by item and time."""
        return self._steps("WHERE flying_item IS NOT NULL ORDER BY flying_item, start, line")

    def take_out_of_flying(self, ids: set[str]) -> None:
        """Count the events that have any of these ids among the other steps."""
        if ids:
            self._database.create_function("is_named", 1, lambda text: not ids.isdisjoint(text.split()))
            self._database.execute("UPDATE steps SET flying_item = NULL WHERE is_named(ids)")

    def lines_of(self, ids: Collection[str]) -> dict[str, int]:
        """The line that adds each of these ids."""
        found = {}
        for line, text in self._database.execute("SELECT line, ids FROM steps"):
            for key in text.split():
                if key in ids:
                    found[key] = line
        return found

    def _steps(self, clauses: str) -> Iterator[Step]:
        for submission, packed in self._database.execute(f"SELECT submission, step FROM steps {clauses}"):
            entry, *rest = pickle.loads(packed)
            yield Step(submission, entry and NamedEvent._make(entry), *rest)


@contextmanager
def spooling() -> Iterator[Spool]:
    """An empty spool, in the system's temporary folder."""
    try:
        with closing(sqlite3.connect("")) as database:
            yield Spool(database)
    except sqlite3.OperationalError as error:
        message = Message(
            "no_room_to_unpack", "The file cannot be unpacked in the temporary folder: %(cause)s.", cause=str(error)
        )
        raise Refused(message) from None
