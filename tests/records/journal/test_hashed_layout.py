"""Verifies journals with none of our code, by "What is hashed" in docs/reference/journal.md."""

import gzip
import hashlib
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

RELEASE = Path(__file__).parents[2] / "releases" / "1.0.0"
FILL = """
from records.journal.twins import merge
from records.journal.write import correct, void
from records.models import User
from tests.support.story import device, event, helicopter, make_user, tell

helicopter("1969-12-30")
author = make_user("administrator", name="żaneta")
first, second, *_rest = tell(
    event("usage", "0601", "2020-01-01", hours=1e-7, description='Łódź\\t"\\\\N"\\n100% 🚁'),
    event("usage", "0601", "2020-01-02", hours=0.1 + 0.2, flights=3),
    event("flight", "0601", "2020-01-03", hours=2, counts={"lądowania": 6, "lifts": 0.5}),
    event("flight", "0601", "2020-01-04", hours=1.5),
    event("usage", "SK-1 007", "2020-01-05", counts={"starts": 2}),
    event("overhaul", "CP 1", "1960-01-01", "1960-01-09", hours=0),
    event("renumber", "0601", "2020-02-01", code="0701"),
    event("receive", "SK-1 7", "2020-01-01", unit="Unit 1"),
    event("failure", "SK-1 7", "2020-01-06"),
    event("receive", "SK-1 8", "2020-01-01", unit="Unit 1"),
    event("renumber", "SK-1 8", "2020-01-01", code="008"),
    by=author,
).event_ids
correct(author, second, event("usage", "0701", "2020-01-02", hours=1), 'Pomyłka "🚁"')
void(User.operator(), [first], "Not flown")
merge(author, device("SK-1 7"), device("SK-1 007"), "One device")
"""


def rows(database, query, *values):
    return [dict(row) for row in database.execute(query, values)]


def first_names(database, table, column):
    return {row["id"]: (row.get("original_name") or row[column], row["type_id"]) for row in rows(database, table)}


def line_of(event, aircraft, devices):
    tail, _type = aircraft.get(event["aircraft_id"], (None, None))
    serial, device_type = devices.get(event["device_id"], (None, None))
    columns = "id submission_id kind start_second end_second aircraft_id aircraft_type_id device_id position parent_id"
    columns += " unit_id hours flights code reference description"
    values = [*(event[column] for column in columns.split()), tail, device_type, serial]
    if event.get("counts_text") is not None:
        values.append("counts=" + event["counts_text"])
    if event.get("untimed") is not None:
        values.append("untimed=True")
    return ("\x1f".join(map(str, values)) + "\x1e").encode()


def header_of(previous, submission):
    # SQLite leaves out the decimals of a whole second.
    second, _, decimals = submission["recorded_at"].partition(".")
    submission = submission | {"recorded_at": f"{second.replace(' ', 'T')}.{decimals:0<6}+00:00"}
    columns = "number recorded_at author_id author_name source note first_event stored"
    return json.dumps([previous, *(submission[column] for column in columns.split())]).encode()


def last_hash(path):
    """Having checked every checksum and hash on the way."""
    events = """SELECT *, strftime('%s', start) AS start_second, strftime('%s', "end") AS end_second
        FROM records_event WHERE id >= ? AND id < ? ORDER BY id"""
    amendments = "SELECT event_id, replacement_id, reason FROM records_amendment WHERE submission_id = ? ORDER BY 1"
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        aircraft = first_names(database, "SELECT * FROM records_aircraft", "tail")
        devices = first_names(database, "SELECT * FROM records_device", "serial")
        previous = "0" * 64
        for submission in rows(database, "SELECT * FROM records_submission ORDER BY number"):
            digest, first = hashlib.sha256(header_of(previous, submission)), submission["first_event"]
            for event in rows(database, events, first, first + submission["stored"]):
                line = line_of(event, aircraft, devices)
                checksum = hashlib.blake2b(line, digest_size=8).digest()
                assert int.from_bytes(checksum, "big", signed=True) == event["checksum"], line
                digest.update(line)
            amended = [list(row.values()) for row in rows(database, amendments, submission["number"])]
            digest.update(json.dumps(amended).encode())
            previous = digest.hexdigest()
            assert previous == submission["hash"]
        assert rows(database, "SELECT hash FROM records_head") == [{"hash": previous}]
    return previous


def test_the_journal_of_release_1_0_0(tmp_path):
    path = tmp_path / "zsl.sqlite3"
    path.write_bytes(gzip.decompress((RELEASE / "zsl.sqlite3.gz").read_bytes()))
    assert last_hash(path) == (RELEASE / "hash.txt").read_text().strip()


@pytest.mark.services
def test_a_journal_with_counts_untimed_flights_renames_and_a_merge(site):
    site.run("shell", "-c", FILL)
    assert last_hash(site.home / "zsl.sqlite3") in site.run("verify").stdout
