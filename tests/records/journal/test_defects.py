"""Only an open defect is deferred or rectified."""

import pytest

from records.accounts.models import User
from records.journal.chain import verify
from records.journal.problems import JournalError
from records.journal.write import void
from tests.support.story import event, helicopter, refused, tell

pytestmark = pytest.mark.django_db
DEFECT = event("defect", "0601", "2025-01-26 10:00", reference="D1", description="Vibration, source unknown")
DEFERRAL = event("deferral", "0601", "2025-01-26 11:00", reference="d1", code="c")
RECTIFICATION = event("rectification", "0601", "2025-02-03 12:00", reference="D1")


@pytest.fixture(autouse=True)
def aircraft(db):
    helicopter()


@pytest.mark.parametrize(
    ("code", "events"),
    [
        ("no_such_defect", [DEFERRAL]),
        ("no_such_defect", [DEFECT, RECTIFICATION | {"start": "2025-01-26"}]),
        ("no_such_defect", [DEFECT, RECTIFICATION, DEFERRAL | {"start": "2025-02-04"}]),
        ("defect_number_taken", [DEFECT, DEFECT | {"start": "2025-01-27"}]),
        ("deferred_twice", [DEFECT, DEFERRAL, DEFERRAL | {"code": "B"}]),
        ("unknown_category", [DEFECT, DEFERRAL | {"code": "Z"}]),
        ("deferral_without_limit", [DEFECT, DEFERRAL | {"code": "A"}]),
        ("missing", [DEFECT | {"reference": ""}]),
        ("bad_type", [DEFECT | {"approver": "The chief engineer"}]),
    ],
)
def test_refusals(code, events):
    assert [problem.code for problem in refused(*events)] == [code]


def test_the_order_of_entry_is_irrelevant_and_a_rectified_number_is_free():
    deferral = DEFERRAL | {"approver": "The chief engineer", "barred_missions": "SAR; CSAR"}
    assert tell(DEFECT | {"start": "2025-03-01"}, RECTIFICATION, deferral, DEFECT).stored == 4
    assert tell(deferral).skipped == 1
    verify()


def test_a_defect_cannot_be_voided_from_under_its_deferral():
    defect, deferral = tell(DEFECT, DEFERRAL).event_ids
    with pytest.raises(JournalError) as refusal:
        void(User.operator(), [defect], "another aircraft")
    assert (refusal.value.code, refusal.value.problems[0].conflicts_with) == ("no_such_defect", deferral)
