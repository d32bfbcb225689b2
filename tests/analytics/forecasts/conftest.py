import pytest

from tests.support.forecasting import six_years


@pytest.fixture
def servers(db):
    six_years()
