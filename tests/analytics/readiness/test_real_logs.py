import subprocess
import sys

import pytest

from analytics.failures import fits, overview
from analytics.failures.lives import read_lives
from records.accounts.models import User
from records.catalogue.models import Aircraft, DeviceType
from records.importing.reading import read_events
from records.journal.write import submit
from tests.support.shared import SHARED, needs_shared
from tests.support.story import readiness

pytestmark = [needs_shared, pytest.mark.django_db]


def load(name, folder):
    file = folder / "log.csv"
    file.write_bytes(subprocess.check_output([sys.executable, SHARED / "tools" / "public_logs.py", name]))
    submit(User.operator(), read_events(file), source="import")


@pytest.mark.slow
def test_los_alamos_outages(tmp_path):
    load("outages", tmp_path)
    DeviceType.objects.update(clock="calendar")
    total = readiness(device_type="Node", years=(1995, 2005))["total"]
    assert total["devices"] == 3576
    assert total["hours"][2] + total["hours"][3] == pytest.approx(137_748.917, abs=5e-4)

    lives = read_lives(User.operator(), {"device_type": DeviceType.objects.get()})
    figures, fitted = overview.period(lives, range(1995, 2006), 0.9), fits.analysed(lives, 0.9)
    assert figures["failures"] == total["failures"] == fitted["ended"] + fitted["left_out"]
    assert figures["operating_hours"] == pytest.approx(total["up_hours"], rel=1e-12)
    assert figures["operational_availability"] == pytest.approx(total["readiness"]["observed"], rel=1e-12)
    assert overview.pareto(failure.code for failure in lives.failures)[0]["name"] == "Hardware"
    # Outages come in bursts, so a constant rate fits worst and the Weibull shape is well below 1.
    weibull = next(fit for fit in fitted["fits"] if fit["model"] == "weibull")
    assert fitted["fits"][-1]["model"] == "exponential" and weibull["parameters"]["shape"]["high"] < 0.7


def test_new_york_departures(tmp_path):
    load("flights", tmp_path)
    total = readiness(device_type="Radio", years=(2013, 2014))["total"]
    assert (Aircraft.objects.count(), total["counts"][1][0]) == (53, 5116)
    assert total["hours"][0] == pytest.approx(28_735.067, abs=5e-4)
