"""`pending: 0` means current, whenever the background work happens to run."""

import re
from itertools import count

import pytest
from django.db import connection, transaction

from analytics.missions.shipped import apply_shipped
from records.catalogue.models import AircraftType
from records.common.derived.registry import DERIVED
from records.common.derived.tasks import refresh_derived
from tests.support.plans import interval
from tests.support.story import event, helicopter, tell

STORED = re.compile("duepoint|duemark|finding|inspection|tally|measurement")
# A route, and a figure of it that the last save changes.
ROUTES = {
    "due/": lambda answer: [row["hours_left"] for row in answer["results"]],
    "findings/": lambda answer: len(answer["results"]),
    "readiness/?to=2024": lambda answer: answer["total"],
    "missions/?to=2024": lambda answer: answer["total"],
}


def refresh():
    refresh_derived(True)


def discard():
    for derived in DERIVED.values():
        derived.discard()


class Interruption:
    """Does some background work in the middle of a request, just before its nth query of stored results."""

    def __init__(self, work, nth):
        self.work, self.left = work, nth

    def __call__(self, execute, sql, *rest):
        if STORED.search(sql):
            self.left -= 1
            if self.left == 0:
                self.work()
        return execute(sql, *rest)


def answers_when_interrupted(client, route, work):
    for nth in count(1):
        with transaction.atomic(), connection.execute_wrapper(interruption := Interruption(work, nth)):
            answer = client.get(f"/api/v1/{route}").json()
            transaction.set_rollback(True)
        yield answer
        if interruption.left > 0:
            return


@pytest.mark.parametrize("route", ROUTES)
def test_an_answer_with_nothing_pending_is_current(api, administrator, route):
    helicopter("2024-01-01")
    apply_shipped(AircraftType.objects.all())
    interval(hours=100)
    refresh()
    tell(event("failure", "SK-1 007", "2024-03-01"), event("flight", "0601", "2024-03-02 10:00", "2024-03-02 11:00"))
    client, figure = api(administrator), ROUTES[route]
    old = figure(client.get(f"/api/v1/{route}").json())

    answers = list(answers_when_interrupted(client, route, refresh))
    refresh()
    answers += answers_when_interrupted(client, route, discard)

    current = figure(client.get(f"/api/v1/{route}").json())
    called_current = [figure(answer) for answer in answers if not answer["pending"]]
    assert old != current
    assert called_current and called_current == [current] * len(called_current)
