from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from records.journal.models import Event
from records.journal.problems import JournalError
from records.planning.bulletins.compliance import item_bulletins
from records.planning.models import DuePoint, WorkCard
from records.planning.workcards import editing, signing
from records.planning.workcards.locking import CardError
from records.planning.workcards.opening import open_card
from records.timelines.activities import Activity
from tests.support.plans import bulletin, filled, interval, point, signed, template
from tests.support.story import device, event, line_of, make_user, tell


@pytest.fixture
def depot(small_fleet):
    return make_user("technician", "Depot")


def refusal(act, *args):
    with pytest.raises(CardError) as caught:
        act(*args)
    return caught.value.code


def at_once(*acts):
    barrier = Barrier(len(acts))

    def run(act):
        barrier.wait()
        try:
            return act()
        except CardError as error:
            return error.code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(acts)) as threads:
        return list(threads.map(run, acts))


def test_signing_locks_the_card_writes_its_event_and_clears_what_was_due(technician):
    task = interval(months=12)
    assert point("SK-1 012").state == "overdue"
    card = signed(technician, filled(technician, "SK-1 012", task, findings="Złącze oczyszczone"))
    written = Event.objects.get(pk__in=card.event_ids)
    assert (written.kind, written.code, written.reference, written.unit.name) == ("service", "Y", card.number, "Unit 1")
    assert (written.description, written.submission.author) == ("Task Y\nZłącze oczyszczone", technician)
    assert DuePoint.objects.get(device=card.device).state == "later"
    assert refusal(editing.edit, technician, card.pk, card.version, {"findings": "x"}) == "locked"
    assert refusal(signing.cancel, technician, card.pk, "Too late") == "locked"
    assert refusal(signed, technician, card) == "locked"


def test_a_repair_card_ends_the_failure_of_the_device_and_of_the_module_at_fault(depot):
    tell(
        event("failure", "SK-1 007", "2024-01-01", code="CP"),
        event("failure", "CP 0031", "2024-01-01"),
        event("diagnosis", "SK-1 007", "2024-01-02", unit="Depot"),
        event("repair", "SK-1 007", "2024-01-03", unit="Depot", reference="PT/7", description="Begun"),
    )
    card = signed(depot, filled(depot, "SK-1 007", template(), code="resoldered"))
    assert [line_of(name).present for name in ("SK-1 007", "CP 0031")] == [Activity.STORED] * 2
    repair = Event.objects.in_force().get(kind="repair", device=card.device, start__year=2024)
    assert (repair.code, repair.reference, repair.unit.name) == ("resoldered", "PT/7", "Depot")
    assert repair.description == f"A repair ({card.number})\nBegun"
    assert Event.objects.in_force().get(kind="diagnosis").end == repair.start == datetime(2024, 1, 3, tzinfo=UTC)


def test_a_bulletin_card_records_the_number_and_the_revision(technician):
    card = signed(technician, filled(technician, "SK-1 012", bulletin()))
    written = Event.objects.get(pk__in=card.event_ids)
    assert (written.reference, written.code, written.description) == ("B/1", "A", f"New regulator ({card.number})")
    assert item_bulletins(card.device)[0].standing == "done"


def test_a_second_signer_must_be_someone_else_and_may_send_the_card_back(depot, administrator):
    card = signed(depot, filled(depot, "SK-1 007", template(needs_second_signer=True)))
    assert (card.state, card.submission) == ("awaiting", None)
    assert [WorkCard.objects.awaiting(user).count() for user in (depot, administrator)] == [0, 1]
    assert refusal(signed, depot, card) == "same_signer"
    assert refusal(editing.edit, depot, card.pk, card.version, {"findings": "x"}) == "locked"
    card = signing.send_back(administrator, card.pk, "Measure again")
    assert (card.state, card.signed_by, card.finished_at) == ("open", None, None)
    card = signed(administrator, signed(depot, card))
    assert (card.state, card.signed_by, card.countersigned_by, len(card.event_ids)) == (
        "signed",
        depot,
        administrator,
        1,
    )


@pytest.mark.parametrize(
    "entries",
    [
        {"result_2": ""},
        {"result_1": "not_applicable", "result_2": "not_applicable"},
        {"finished_at": timezone.now() + timedelta(days=1)},
        {"code": ""},
    ],
)
def test_an_incomplete_card_cannot_be_signed(technician, entries):
    card = filled(technician, "SK-1 012", template("acceptance"), **{"code": "passed", **entries})
    assert refusal(signed, technician, card) == "incomplete"


@pytest.mark.parametrize("two", [False, True])
def test_when_the_journal_refuses_the_card_stays_open(technician, two):
    before_receipt = datetime(2001, 1, 1, tzinfo=UTC)
    card = filled(technician, "SK-1 012", template(needs_second_signer=two), started_at=before_receipt)
    with pytest.raises(JournalError):
        signed(technician, card)
    assert WorkCard.objects.values_list("state", "signed_by").get() == ("open", None)


def test_cancelling_needs_a_reason_and_clears_nothing(technician):
    task = interval(months=12)
    card = filled(technician, "SK-1 012", task)
    assert refusal(signing.cancel, technician, card.pk, " ") == "no_reason"
    assert signing.cancel(technician, card.pk, "No bench free").state == "cancelled"
    assert point("SK-1 012").state == "overdue"
    assert open_card(technician, card.device, task)[0].sequence == 2


def test_numbers_run_by_year_and_one_job_has_one_card(depot):
    service, last_year = template("service", code="y"), datetime(2025, 12, 31, tzinfo=UTC)
    task = interval(months=12)
    first, _new = open_card(depot, device("SK-1 007"), service, at=last_year)
    assert open_card(depot, device("SK-1 007"), task) == (first, False)
    second, _new = open_card(depot, device("SK-1 012"), service, at=last_year + timedelta(days=1))
    assert (first.number, second.number) == ("KP/2025/0001", "KP/2026/0001")


def test_a_card_is_refused_for_work_that_does_not_suit_the_device(depot):
    sources = interval("CP", months=1), bulletin(ranges=[("SK-1", "1", "2")]), template(active=False)
    assert {refusal(open_card, depot, device("SK-1 007"), source) for source in sources} == {"not_applicable"}
    assert refusal(open_card, depot, device("SK-1 007"), interval(kind="life", hours=9)) == "life_limit"


def test_nobody_signs_a_version_that_they_have_not_read(depot, administrator):
    card = filled(depot, "SK-1 007", template())
    editing.edit(administrator, card.pk, card.version, {"findings": "Cracked board"})
    assert refusal(signed, depot, card) == "card_changed"


@pytest.mark.django_db(transaction=True)
def test_people_working_at_the_same_moment_lose_nothing(depot, administrator):
    repair, servers = template(), [device("SK-1 007"), device("SK-1 012"), device("SK-1 007")]
    opened = at_once(*[lambda one=one: open_card(depot, one, repair)[0] for one in servers])
    assert sorted({card.sequence for card in opened}) == [1, 2] and opened[0] == opened[2]
    pk = opened[0].pk
    at_once(
        lambda: editing.edit(depot, pk, 1, {"result_1": "done", "result_2": ""}, [{"name": "Fuse"}]),
        lambda: editing.edit(administrator, pk, 1, {"result_1": "", "result_2": "done"}, [{"name": "Seal"}]),
    )
    card = WorkCard.objects.get(pk=pk)
    assert [step["by"] for step in card.steps] == [depot.username, administrator.username]
    assert sorted(part["name"] for part in card.parts) == ["Fuse", "Seal"]
    outcomes = at_once(lambda: signed(depot, card).state, lambda: signed(administrator, card).state)
    assert sorted(outcomes) == ["locked", "signed"]
    assert Event.objects.filter(reference=card.number).count() == 1
