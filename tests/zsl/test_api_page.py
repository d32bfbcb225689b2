"""docs/api.md keeps up with the routes and the commands."""

import re

from django.core.management import get_commands

from tests.support.processes import ROOT

PAGE = (ROOT / "docs" / "api.md").read_text("utf-8")


def test_every_route_is_named(api, administrator):
    paths = api(administrator).get("/api/v1/schema/").json()["paths"]
    steps = {step for path in paths for step in path.split("/")[3:-1] if not step.startswith("{")}

    assert "readiness" in steps
    assert [step for step in steps if not re.search(rf"[`/]{step}[`/]", PAGE)] == []


def test_every_command_is_named():
    ours = [name for name, app in get_commands().items() if app == "zsl"]

    assert "report" in ours
    assert [name for name in ours if f"`zsl {name}" not in PAGE] == []
