"""Receiving the aircraft and devices that a file names but the record lacks."""

import pytest
from django.utils import timezone

from records.accounts.models import User
from records.catalogue.models import Device
from records.importing.mapping import Mapping
from records.importing.questions import Question
from records.importing.running import import_file
from records.journal import twins
from records.journal.models import Event
from tests.records.importing.test_wizard import step, upload, work
from tests.support.story import device, event, helicopter, tell

RECEIVE = {"receive": {"unit": {"value": "Unit 1"}}, "constants": {"device_type": "SK-1"}}


@pytest.fixture
def receive(saved):
    """`receive(rows)` imports rows of kind, start, end, serial, hours and code, and gives the serials received."""

    def run(*rows, **keys):
        file = saved(
            "\n".join(["kind,start,end,serial,hours,code", *(row + "," * (5 - row.count(",")) for row in rows)])
        )
        receipt = import_file(User.operator(), file, Mapping.of(RECEIVE | keys)).receipt
        return sorted(serial for _type, serial in receipt.received)

    return run


def test_a_name_like_one_in_the_record_is_asked_about(receive):
    helicopter()
    with pytest.raises(Question, match="(?s)line 2: SK-1 7 is not in the record, but 007 is.*--different 7"):
        receive("failure,2024-03-14,,7")
    assert receive("failure,2024-03-14,,7", different=["7"]) == ["7"]


def test_names_like_each_other_in_one_file_are_asked_about(receive):
    rows = [f"failure,2024-03-14,,{serial}" for serial in ("A-1", "a1", "B2", "B02", "2-10", "21-0")]
    with pytest.raises(Question, match=r"(?s)line 3: The file names both SK-1 a1 and A-1.*--different '\*'"):
        receive(*rows)
    with pytest.raises(Question, match="B02 and B2"):
        receive(*rows, different=["a1"])
    assert len(receive(*rows, different=["*"])) == 6


def test_a_former_name_and_a_twins_name_receive_nothing(receive):
    helicopter()
    tell(event("receive", "SK-1 X", "2021-01-01", unit="Unit 1"), event("renumber", "SK-1 007", "2022-01-01", code="B"))
    twins.merge(User.operator(), device("SK-1 X"), device("SK-1 B"), "One item")
    rows = ["failure,2024-03-14,,007", "failure,2024-03-15,,X", "renumber,2024-04-01,,B,,C", "release,2024-04-02,,C"]
    assert receive(*rows) == []
    assert Event.objects.filter(device=device("SK-1 C"), start__year=2024).count() == 4


def test_the_manufacture_and_earlier_work_do_not_date_the_receipt(receive):
    earlier = ["manufacture,2010-01-01,,{}", "overhaul,2018-01-01,2018-02-01,{},950"]
    receive(*[row.format(serial) for row in earlier for serial in "AB"], "failure,2024-03-14,,A")
    receipts = Event.objects.filter(kind="receive").order_by("device__serial")
    (first, first_hours), (second, second_hours) = receipts.values_list("start", "hours")
    assert (str(timezone.localdate(first)), first_hours, second_hours) == ("2024-03-14", 950, 950)
    assert second > first


def test_the_wizard_does_not_name_another_units_item(pages, technician):
    tell(event("receive", "SK-1 Z-09", "2021-01-01", unit="Unit 2"))
    client = pages(technician)
    item = upload(client, "kind,start,serial\nfailure,2024-03-14,Z9")
    client.post(f"/imports/{item.pk}/mapping/", {"mapping": Mapping.of(RECEIVE).model_dump_json(exclude_defaults=True)})
    work()
    page = client.get(item.get_absolute_url()).text
    assert "another unit holds" in page and "Z-09" not in page
    assert step(client, item, "answer", answer="Z9").state == "ready"
    step(client, item, "confirm")
    assert Device.objects.filter(serial="Z9").exists()
