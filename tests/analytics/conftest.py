import pytest

from analytics.reports.registry import REPORTS
from records.accounts.models import User


@pytest.fixture
def report(db):
    """`report(name, user, **asked)` is that report's JSON, for SK-1 unless another type is asked for."""

    def answer(name, user=None, **asked):
        form = REPORTS[name].form({"device_type": "SK-1", **asked}, user=user or User.operator())
        assert form.is_valid(), form.errors
        return REPORTS[name].answer(form)

    return answer
