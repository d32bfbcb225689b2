"""The manual's API page keeps up with the commands and warnings, and the schema describes every route."""

import re

from django.core.management import get_commands

from tests.support.processes import ROOT

PAGE = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")


def test_the_schema_describes_every_route(api, administrator):
    paths = api(administrator).get("/api/v1/schema/").json()["paths"]
    operations = {f"{method} {path}": found for path in paths for method, found in paths[path].items()}

    assert [name for name, found in operations.items() if not (found.get("summary") or found.get("description"))] == []
    assert "`common_reliability`" in operations["post /api/v1/calc/required-reliability/"]["description"]


def test_every_command_is_named():
    ours = [name for name, app in get_commands().items() if app == "zsl"]

    assert "report" in ours
    assert [name for name in ours if f"`zsl {name}" not in PAGE] == []


def test_every_warning_is_named():
    codes = set()
    for path in (ROOT / "records").rglob("*.py"):
        codes.update(re.findall(r'\b(?:warn\(\s*response,|Caution\(|Concern\()\s*"(\w+)"', path.read_text("utf-8")))

    assert {"unknown_key", "flown_grounded", "similar_name"} <= codes
    assert sorted(code for code in codes if f"`{code}`" not in PAGE) == []
