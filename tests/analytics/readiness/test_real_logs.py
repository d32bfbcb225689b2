import subprocess
import sys

import pytest

from records.accounts.models import User
from records.catalogue.models import Aircraft
from records.importing.reading import read_events
from records.journal.write import submit
from tests.shared import SHARED, needs_shared
from tests.story import readiness

pytestmark = [needs_shared, pytest.mark.django_db]


def load(name, folder):
    file = folder / "log.csv"
    file.write_bytes(subprocess.check_output([sys.executable, SHARED / "tools" / "public_logs.py", name]))
    submit(User.operator(), read_events(file), source="import")


def test_los_alamos_outages(tmp_path):
    load("outages", tmp_path)
    total = readiness(device_type="Node", years=(1995, 2005))["total"]
    assert total["devices"] == 3576
    assert total["hours"][2] + total["hours"][3] == pytest.approx(137_748.917, abs=5e-4)


def test_new_york_departures(tmp_path):
    load("flights", tmp_path)
    total = readiness(device_type="Radio", years=(2013, 2014))["total"]
    assert (Aircraft.objects.count(), total["counts"][1][0]) == (53, 5116)
    assert total["hours"][0] == pytest.approx(28_735.067, abs=5e-4)
