import pytest

from tests.forecasting import six_years


@pytest.fixture
def servers(db):
    six_years()
