"""A command loads only what it uses."""

import json
import subprocess
import sys

import pytest

REPORT_AND_LIST_MODULES = """
import json, sys
from zsl.cli import main
sys.argv = ["zsl", "report", "readiness", "--format", "json"]
main()
print(json.dumps(list(sys.modules)), file=sys.stderr)
"""
SLOW_TO_LOAD = {
    "celery",
    "pydantic",
    "records.migrations.0001_initial",
    "reportlab",
    "rest_framework.views",
    "scipy.optimize",
    "xlsxwriter",
    "zsl.urls",
}


@pytest.mark.slow
def test_readiness_report_loads_no_pages_tasks_or_migrations(site):
    command = [sys.executable, "-c", REPORT_AND_LIST_MODULES]
    done = subprocess.run(command, env=site.environment, capture_output=True, text=True, check=True)

    assert json.loads(done.stdout)["pending"] == 0
    assert SLOW_TO_LOAD.intersection(json.loads(done.stderr.splitlines()[-1])) == set()
