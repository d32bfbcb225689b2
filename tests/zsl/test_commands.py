import json
import sqlite3

import pytest

from tests.support.processes import Site
from tests.support.shared import FLEET, assert_holds

pytestmark = pytest.mark.services
SMALL = ["--device-type", "SK-1", "--from", "2022", "--to", "2023"]


def test_import_report_export_rebuild_and_verify(site, tmp_path):
    assert "Would store 24 events" in site.run("import", FLEET / "small.csv", "--dry-run").stdout
    assert "Stored 24 events as submission 1" in site.run("import", FLEET / "small.csv").stdout
    report = site.report(*SMALL)
    assert_holds(report, json.loads((FLEET / "small.readiness.json").read_text()), 1e-9)
    assert "99.09%" in site.run("report", "readiness", *SMALL).stdout
    site.run("rebuild")
    assert site.report(*SMALL)["years"] == report["years"]
    assert "24 events in 1 submission" in site.run("verify").stdout

    exported = tmp_path / "events.csv"
    exported.write_text(site.run("export", "events").stdout, "utf-8")
    with Site(tmp_path / "other", ZSL_TIME_ZONE="Europe/Warsaw") as other:
        other.run("import", exported)
        exported.write_text(other.run("export", "events").stdout, "utf-8")
    assert "Stored 0 events; skipped 24" in site.run("import", exported).stdout


def test_a_refusal_names_its_lines_and_stores_nothing(site, tmp_path):
    lines = (FLEET / "small.csv").read_text("utf-8").splitlines()
    lines[9] = lines[9].replace("2022-02-14 10:30", "N/A")
    lines[11] = lines[11].replace("0601", "601")
    bad = tmp_path / "bad.csv"
    bad.write_text("\n".join(lines), "utf-8")
    refusal = site.run("import", bad, status=2)
    assert [line.split(",")[0] for line in refusal.stderr.splitlines()[:2]] == ["line 10", "line 12"]
    assert refusal.stdout == "" and len(site.run("export", "events").stdout.splitlines()) == 1


def test_other_refusals_exit_with_2(site):
    assert "absent.csv" in site.run("import", "absent.csv", status=2).stderr
    assert "--device-type" in site.run("report", "readiness", "--device-type", "SK-9", status=2).stderr
    assert "nobody" in site.run("token", "nobody", status=2).stderr
    assert "Unit 9" in site.run("user", "add", "a", "--role", "technician", "--unit", "Unit 9", status=2).stderr
    assert "usage: zsl" in site.run("fly", status=2).stderr
    with sqlite3.connect(site.home / "zsl.sqlite3") as database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('records', '9999_next', '2030-01-01')"
        )
    assert "newer version" in site.run("verify", status=2).stderr


@pytest.mark.parametrize(
    ("setting", "value", "named"),
    [("DATABASE_URL", "postgres://127.0.0.1/zsl", "ZSL_SECRET_KEY"), ("ZSL_TIME_ZONE", "Warsaw", "ZSL_TIME_ZONE")],
)
def test_a_bad_setting_is_named(site, setting, value, named):
    site.environment[setting] = value
    assert named in site.run("verify", status=2).stderr


def test_calc_needs_no_data_folder(new_site):
    site = new_site
    given = {"states": ["a", "b"], "up": ["a"], "counts": [[0, 7], [7, 0]], "mean_hours": [90, 10]}
    assert json.loads(site.run("calc", "markov", "-", stdin=json.dumps(given)).stdout)["limiting"] == [0.9, 0.1]
    assert "line 1, column 2" in site.run("calc", "markov", "-", stdin="{", status=2).stderr
    assert not site.home.exists()
