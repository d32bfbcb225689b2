from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from records.journal.chain import verify
from records.journal.models import Event
from records.journal.problems import JournalError
from tests.support.story import event, tell

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("small_fleet")]


def at_once(events):
    barrier = Barrier(len(events))

    def save(one):
        barrier.wait()
        try:
            return tell(one).stored
        except JournalError as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(events)) as threads:
        return sorted(threads.map(save, events), key=str)


def test_of_two_requests_to_install_one_device_exactly_one_succeeds():
    installs = [event("install", "SK-1 012", "2024-01-01", into=tail) for tail in ("0601", "0602")]
    assert at_once(installs) == [1, "already_installed"]
    assert verify().number == 2


def test_a_double_click_is_recorded_once():
    assert at_once([event("failure", "SK-1 012", "2024-01-01")] * 4) == [0, 0, 0, 1]
    assert Event.objects.filter(kind="failure", device__serial="012").count() == 1
