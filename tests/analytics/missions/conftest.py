import pytest

from tests.support.squadron import eventful_year, squadron


@pytest.fixture
def system(db):
    return squadron()


@pytest.fixture
def year(system):
    eventful_year()
