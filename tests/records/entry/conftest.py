import secrets

import pytest
from django.urls import reverse

from tests.support.story import event, helicopter, make_user, tell


@pytest.fixture
def hangar(db):
    """Unit 1 has 0601 with SK-1 007 and its module CP 1. The depot has SK-1 100, and Unit 2 has SK-1 200."""
    helicopter()
    tell(
        event("receive", "SK-1 100", "2020-01-01", unit="Depot"),
        event("receive", "SK-1 200", "2020-01-01", unit="Unit 2"),
    )


@pytest.fixture
def technician(hangar):
    return make_user("technician", "Unit 1")


@pytest.fixture
def depot(hangar):
    return make_user("technician", "Depot")


@pytest.fixture
def fill(pages):
    """`fill(user, job, asked, **typed)` opens a form and saves it, with its defaults where nothing is typed."""

    def saved(user, job, asked=None, **typed):
        client, url = pages(user), job if "/" in job else reverse("record-job", args=[job])
        form = client.get(url, asked).context["form"]
        defaults = {field.name: field.value() for field in form if field.value() is not None}
        defaults = {name: value if isinstance(value, list) else str(value) for name, value in defaults.items()}
        sent = {"ticket": secrets.token_hex(8)} | defaults | {name.replace("__", "-"): v for name, v in typed.items()}
        answer = client.post(url, sent, query_params=asked)
        answer.again = lambda **changes: client.post(url, sent | changes, query_params=asked)
        answer.errors = answer.context["form"].errors if answer.status_code == 200 else {}
        return answer

    return saved
