import os
import shutil
from unittest.mock import patch

import pytest
from django.db.backends.base.operations import BaseDatabaseOperations
from django.test import Client
from django.utils import translation
from hypothesis import settings as hypothesis
from rest_framework.test import APIClient

from records.accounts.models import Token, User
from records.importing.reading import read_events
from records.journal.write import submit
from tests.support.guards import lift_guards
from tests.support.processes import Site
from tests.support.shared import FLEET
from tests.support.story import make_user

hypothesis.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Files that only drive real servers take minutes. Started last, they would leave the other workers idle."""
    others = set()
    for item in items:
        if not item.get_closest_marker("services") or "django_db_setup" in item.fixturenames:
            others.add(item.path)
    items.sort(key=lambda item: item.path in others)


def pytest_sessionfinish(session):
    """CI has every service and data set, so there a skipped test is a broken one."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("ZSL_TEST_STRICT") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session", autouse=True)
def guards_lifted_between_tests():
    """Emptying the database after a test is the one time that the journal's rows may go."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def unguarded(self, statements):
        lift_guards()
        flush(self, statements)

    with patch.object(BaseDatabaseOperations, "execute_sql_flush", unguarded):
        yield


@pytest.fixture(autouse=True)
def english():
    """A request in Polish leaves that language active on the test's thread."""
    yield
    translation.deactivate()


@pytest.fixture
def small_fleet(db):
    """tests/fleet/small.csv. Unit 1 ends up with aircraft 0601 and SK-1 012; Unit 2 with 0602, SK-1 007 and CP 0031."""
    return submit(User.operator(), read_events(FLEET / "small.csv"), source="import")


@pytest.fixture
def administrator(db):
    return make_user("administrator")


@pytest.fixture
def technician(small_fleet):
    return make_user("technician", "Unit 1")


@pytest.fixture
def analyst(db):
    return make_user("analyst")


@pytest.fixture
def api():
    """`api(user)` is an API client with that user's token."""
    return lambda user: APIClient(headers={"Authorization": f"Bearer {Token.issue(user)}"})


@pytest.fixture
def pages():
    """`pages(user)` is a signed-in client."""

    def signed_in(user, language="en"):
        client = Client(headers={"Accept-Language": language})
        client.force_login(user)
        return client

    return signed_in


@pytest.fixture
def new_site(tmp_path):
    """A site of its own that has never run, driven through real `zsl` processes."""
    with Site(tmp_path / "site") as fresh:
        yield fresh


@pytest.fixture(scope="session")
def migrated_home(tmp_path_factory):
    """The data folder of an empty site. Copying it is much quicker than migrating again."""
    with Site(tmp_path_factory.mktemp("migrated") / "site") as first:
        first.run("verify")
    return first.home


@pytest.fixture
def site(new_site, migrated_home):
    """An empty site whose database is already set up."""
    shutil.copytree(migrated_home, new_site.home)
    return new_site
