import pytest
from django.db import IntegrityError, connection, transaction

from records.journal.chain import Broken, verify
from records.journal.guards import TABLES
from records.journal.write import correct
from tests.support.guards import lift_guards
from tests.support.story import event, tell


@pytest.fixture(autouse=True)
def journal(small_fleet, administrator):
    first = tell(event("usage", "SK-1 012", "2024-01-01", hours=0.1, description="Łódź\n\t\\N 100%"), by=administrator)
    correct(administrator, first.event_ids[0], event("usage", "SK-1 012", "2024-01-01", hours=2), "typo")


def test_an_untouched_journal_verifies():
    head = verify()
    assert (head.number, head.last_event) == (3, 26)


@pytest.mark.parametrize(
    ("tampering", "named"),
    [
        (["UPDATE records_event SET code = 'CP' WHERE id IN (12, 14)"], "Event 12 of submission 1 has been altered"),
        (["DELETE FROM records_event WHERE id = 9"], "Event 9 of submission 1 is missing"),
        (["UPDATE records_device SET serial = '7' WHERE serial = '007'"], "Event 3 of submission 1 has been altered"),
        (["UPDATE records_submission SET author_name = 'x' WHERE number = 2"], "Submission 2 has been altered"),
        (["UPDATE records_amendment SET reason = 'x'"], "Submission 3 has been altered"),
        (["DELETE FROM records_amendment"], "Submission 3 has been altered"),
        (
            ["INSERT INTO records_amendment (event_id, submission_id, reason) VALUES (9, 2, 'x')"],
            "Submission 2 has been altered",
        ),
        (
            [
                "DELETE FROM records_amendment",
                "DELETE FROM records_event WHERE id = 26",
                "DELETE FROM records_submission WHERE number = 3",
            ],
            "Submission 3 is missing",
        ),
        (["UPDATE records_head SET number = 0, last_event = 0"], "does not end at the recorded hash"),
    ],
)
def test_tampering_is_named(tampering, named):
    lift_guards()
    with connection.cursor() as cursor:
        for statement in tampering:
            cursor.execute(statement)
    with pytest.raises(Broken, match=named):
        verify()


@pytest.mark.parametrize("table", TABLES)
def test_the_database_refuses_to_change_or_delete_the_journal(table):
    column = "number" if table == "records_submission" else "submission_id"
    for statement in f"UPDATE {table} SET {column} = {column}", f"DELETE FROM {table}":
        with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
            connection.cursor().execute(statement)
