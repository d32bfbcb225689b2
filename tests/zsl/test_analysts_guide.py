"""The examples of docs/guides/analyst.md, run as they are printed."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from tests.support.processes import ROOT
from tests.support.shared import FLEET

pytestmark = [pytest.mark.services, pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")]

GUIDE = (ROOT / "docs" / "guides" / "analyst.md").read_text("utf-8")
FOUND = """
found = {
    "json": years["readiness.observed"].tolist(),
    "csv": yearly["readiness_observed"].tolist(),
    "repairs": int(transitions.loc["S4", "S3"]),
    "events": events["id"].tolist(),
}
print(json.dumps(found))
"""


def blocks(language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```$", GUIDE, re.MULTILINE | re.DOTALL))


def test_the_guide_fetches_the_yearly_report_and_pages_through_events(site, tmp_path):
    site.run("import", FLEET / "small.csv")
    token = site.token("analyst")
    by_command = site.report("--device-type", "SK-1", "--from", "2022", "--to", "2023")
    site.serve()
    environment = site.environment | {"ZSL_URL": site.url, "ZSL_TOKEN": token, "no_proxy": "*", "NO_PROXY": "*"}

    def run(*command):
        done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("sh", "-ec", blocks("sh"))
    printed = run(sys.executable, "-c", blocks("python") + FOUND)

    found = json.loads(printed.splitlines()[-1])
    expected = json.loads((FLEET / "small.readiness.json").read_text())["years"]
    assert found["json"] == [year["readiness"]["observed"] for year in by_command["years"]]
    assert found["json"] == pytest.approx([year["readiness"]["observed"] for year in expected], abs=1e-12)
    assert found["csv"] == pytest.approx(found["json"], abs=1e-12)
    assert found["repairs"] == 1
    assert len(found["events"]) == len(set(found["events"])) == 12
    assert " ".join(printed.split()).startswith(" ".join(blocks("text").split()))
