import pytest
from django.utils import timezone

from analytics.states.models import StateModel
from tests.support.story import readiness

ADD = "/admin/analytics/statemodel/add/"
UP = {"code": "U", "title": "up", "is_up": "on", "activities": ["flight", "standby", "stored"], "allowed_next": "D"}
DOWN = {
    "code": "D",
    "title": "down",
    "activities": ["maintenance", "failed", "diagnosis", "service", "repair"],
    "allowed_next": "U",
}


def posted(name, *states):
    rows = {f"states-{n}-{field}": value for n, state in enumerate(states) for field, value in state.items()}
    return {"name": name, "title": "Own", "states-TOTAL_FORMS": len(states), "states-INITIAL_FORMS": 0, **rows}


def test_a_new_version_leaves_old_reports_as_they_were(pages, administrator, small_fleet):
    before = timezone.now().isoformat()
    assert pages(administrator).post(ADD, posted("five-state", UP, DOWN)).status_code == 302
    now = readiness(device_type="SK-1")
    assert (now["model"], now["total"]["counts"]) == ("five-state@2", [[0, 4], [4, 0]])
    assert len(readiness(model="five-state@1")["states"]) == len(readiness(known_at=before)["states"]) == 5


def test_a_new_model_starts_from_a_copy(pages, administrator):
    assert 'value="S1 S2 S3 S6"' in pages(administrator).get(ADD, {"copy": "six-state@1"}).text


@pytest.mark.parametrize(
    ("down", "message"),
    [
        (DOWN | {"activities": ["repair"]}, "must belong to exactly one state"),
        (DOWN | {"allowed_next": "X"}, "X is not one of the states"),
        (DOWN | {"is_up": "on"}, "one down"),
    ],
)
def test_an_unsound_model_is_refused(pages, administrator, down, message):
    assert message in pages(administrator).post(ADD, posted("own", UP, down)).text
    assert StateModel.find("own") is None
