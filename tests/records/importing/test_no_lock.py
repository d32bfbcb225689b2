"""Previews and dry runs neither wait for a writer nor hold one up."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection, transaction

from records.accounts.models import User
from records.catalogue.models import Aircraft, Unit
from records.importing.mapping import Mapping
from records.importing.running import import_file
from records.journal import chain, write
from records.journal.models import Event, Head
from records.journal.trying import scratch_copy

pytestmark = pytest.mark.django_db(transaction=True)
OPERATOR = User.operator()
FLIGHT = {"kind": "flight", "aircraft": "0601", "start": "2024-05-01 10:00", "hours": 2}
RENUMBER = {"kind": "renumber", "aircraft": "0601", "start": "2024-06-01", "code": "0701"}
NEWCOMER = {"kind": "receive", "aircraft": "0603", "aircraft_type": "Mi-8", "unit": "Unit 3", "start": "2024-01-01"}


@pytest.fixture
def elsewhere():
    """`elsewhere(work)` is what the work gives on another connection. It fails if that has to wait."""
    pool = ThreadPoolExecutor(1)

    def closed_after(work):
        with closing(connection):
            return work()

    yield lambda work: pool.submit(closed_after, work).result(timeout=60)
    pool.shutdown()


def test_dry_runs_go_on_while_a_writer_holds_the_lock(small_fleet, saved, elsewhere):
    def tried(text, **mapping):
        return elsewhere(lambda: import_file(OPERATOR, saved(text), Mapping(**mapping), dry_run=True))

    with transaction.atomic():
        write.record(OPERATOR, [FLIGHT])
        flown = tried("kind,start,aircraft,hours\nflight,2024-05-02 10:00,0601,1.5\n").effect["flown"]
        listed = tried("name\nUnit 3\n", holds="units").changes
        for event in NEWCOMER, RENUMBER:
            batch = write.Batch.of([event])
            assert elsewhere(lambda b=batch: write.submit(OPERATOR, b, source="form", dry_run=True)).stored == 1

    assert flown == [{"aircraft": "0601", "hours": 1.5, "flights": 1}]
    assert len(listed) == 1
    assert (Head.read().number, Event.objects.count(), Unit.objects.count()) == (2, 25, 3)
    assert sorted(Aircraft.objects.values_list("tail", flat=True)) == ["0601", "0602"]


def test_a_writer_goes_on_while_the_same_is_stored_in_a_scratch_copy(small_fleet, elsewhere):
    with scratch_copy():
        write.record(OPERATOR, [FLIGHT, NEWCOMER, RENUMBER])
        assert elsewhere(lambda: write.record(OPERATOR, [FLIGHT, NEWCOMER])).stored == 2
        assert Event.objects.count() == 27

    assert Event.objects.count() == 26
    assert Aircraft.objects.filter(tail="0601").exists()
    chain.verify()


def test_a_form_is_reviewed_while_a_writer_holds_the_lock(small_fleet, administrator, pages, elsewhere):
    twin = {"kind": "receive", "device_type": "SK-1", "serial": "7", "unit": "Unit 2", "start": "2024-01-01"}
    write.record(OPERATOR, [twin])
    client, merge = pages(administrator), {"item": "SK-1 7", "into": "SK-1 007", "reason": "Received twice"}

    with transaction.atomic():
        Head.lock()
        review = elsewhere(lambda: client.post("/record/merge/", merge))

    assert "After the merge" in review.text
    assert Head.read().number == 2
