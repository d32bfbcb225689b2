"""docs/operations/security.md's roles, on every route. The expected outcomes are in tests/support/routes.py."""

import re
from collections import defaultdict
from urllib.parse import urlsplit

import pytest
from django.urls import get_resolver, resolve

from records.common.derived.tasks import refresh_derived
from records.journal import times
from tests.support import marked
from tests.support.marked import MARKER
from tests.support.routes import OUTCOMES, OWN_WRITES, REPORTS, ROWS, Row, admin_addresses
from tests.support.story import make_user
from tests.support.walking import Visitor, contents

STRANGERS = ("anonymous", "outsider", "limited")
SIGN_IN = ("/sign-in/", "/admin/login/")
# They say how far the site's one journal has got, and when the report was made.
STAMPS = ("journal_position", "journal_hash", "counted_until", "since", "until", "again")
# Its random letters now and then spell a marker.
CSRF_TOKEN = re.compile(r"\b[A-Za-z0-9]{64}\b")
NO_SUCH_IDS = defaultdict(lambda: 987654)


@pytest.fixture(autouse=True)
def unthrottled(settings):
    settings.ZSL_API_RATE = settings.ZSL_CALC_RATE = 10**6


def routes(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern).removeprefix("^")
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, route)
        else:
            yield route, pattern.callback


def route_of(address):
    return resolve(urlsplit(address.format_map(NO_SUCH_IDS)).path).route


def uncovered(addresses):
    """API routes name their methods. A page's function does not, so the walk posts to every page."""
    covered = {(route_of(address), method) for method, address in addresses}
    for route, view in routes(get_resolver().url_patterns):
        if api := getattr(view, "cls", None):
            taken = getattr(view, "actions", None) or [name for name in api.http_method_names if hasattr(api, name)]
            methods = {name.upper() for name in taken if name in api.http_method_names} - {"HEAD", "OPTIONS"}
            yield from (f"{method} /{route}" for method in methods if (route, method) not in covered)
        elif not {(route, "GET"), (route, "POST")} & covered:
            yield f"/{route}"


class Walk:
    def __init__(self):
        users, self.ids = marked.plant()
        self.visitors = {who: Visitor(user) for who, user in {"anonymous": None, **users}.items()}
        self.before = contents()
        self.faults, self.markers_shown, self.walked = [], set(), set()

    def ask(self, who, row, *, may_change=False, ids=None):
        """The answer, having noted any server error, leak or change that should not be."""
        address, body = row.filled(self.ids if ids is None else ids)
        answer = self.visitors[who].ask(row.method, address, body, None if may_change else self.before)
        found = {text.lower() for text in MARKER.findall(CSRF_TOKEN.sub("", answer.text) + answer.location)}
        found -= {text.lower() for text in MARKER.findall(f"{address} {body}")}
        if answer.status >= 500:
            self.fault(who, row, f"server error {answer.text[:200]}")
        if not may_change and answer.changed - {OWN_WRITES.get(urlsplit(address).path)}:
            self.fault(who, row, f"changed {sorted(answer.changed)}")
        if who not in STRANGERS:
            self.markers_shown |= found
        elif found:
            self.fault(who, row, f"showed {sorted(found)}")
        return answer

    def fault(self, who, row, text):
        self.faults.append(f"{row.method} {row.address} as {who}: {text}")

    def check(self, who, row, outcome):
        writes = row.method != "GET"
        answer = self.ask(who, row, may_change=writes and outcome == "yes")
        to_sign_in = answer.status == 401 if row.is_api else answer.location.startswith(SIGN_IN)
        match outcome:
            case "yes":
                right = (
                    answer.status < 400 and (not to_sign_in or row.rule == "public") and (answer.changed or not writes)
                )
            case "same":
                right = answer.status <= 400
            case "sign-in":
                right = to_sign_in
            case "no":
                right = answer.status in (403, 404)
                if right and who in STRANGERS and "{" in row.address:
                    right = answer.status == self.ask(who, row, ids=NO_SUCH_IDS).status
            case "403":
                right = answer.status == 403
            case "unsaved":
                right = answer.status in (400, 403, 404) if row.is_api else answer.status == 200
        if not right:
            self.fault(who, row, f"expected {outcome}, got {answer.status} {answer.location} {answer.text[:150]!r}")
        return answer

    def row(self, row):
        outcomes, key = dict(OUTCOMES[row.rule]), (route_of(row.address), row.method, row.rule)
        if key in self.walked:
            # Another form or calculator behind the same guard: only what it shows or stores can differ.
            for who in ("outsider", "limited", *["holder"] * (row.method != "GET")):
                self.check(who, row, outcomes[who])
            return
        self.walked.add(key)
        if outcomes["depot"] == outcomes["holder"] == outcomes["administrator"]:
            del outcomes["depot"]
        answers = {who: self.check(who, row, outcome) for who, outcome in outcomes.items()}
        if row.method == "GET":
            self.downloads(row, answers["administrator"].text)
        if row.method == "GET" and not row.is_api:
            self.ask("outsider", row._replace(method="POST", body={}), may_change=row.address == "/account/")

    def downloads(self, row, page):
        is_report = row.address.removeprefix("/api/v1/") in REPORTS or row.rule == "names-study"
        if is_report or re.search(r'href="\?[^"]*format=csv', page):
            for extension in ("csv", "xlsx", "pdf") if is_report else ("csv",):
                file = row._replace(address=f"{row.address}{'&' if '?' in row.address else '?'}format={extension}")
                for who in ("outsider", "limited", "administrator") if extension == "csv" else ("limited",):
                    self.check(who, file, OUTCOMES[row.rule][who])

    def admin(self, address):
        for who, method in [*((who, "GET") for who in self.visitors), ("depot", "POST")]:
            row = Row("admin", method, address, {})
            answer = self.ask(who, row)
            turned_away = answer.location.startswith(SIGN_IN) or (address, answer.location) == (
                "/admin/logout/",
                "/admin/",
            )
            if turned_away == (who == "administrator"):
                self.fault(who, row, f"got {answer.status} {answer.location}")


@pytest.mark.slow
def test_every_route_gives_each_role_its_due_and_no_more(db):
    walk = Walk()
    in_admin = list(admin_addresses())
    listed = [*((row.method, row.address) for row in ROWS), *(("GET", address) for address in in_admin)]
    walk.faults += [f"{route} is not in tests/support/routes.py" for route in uncovered(listed)]

    for row in ROWS:
        walk.row(row)
    for address in in_admin:
        walk.admin(address)

    assert not walk.faults, "\n".join(walk.faults)
    # The walk would have seen a leak: it does find the markers where they belong.
    kinds = "tail server fault code content finding draft study import job token verdict reason mapping site"
    assert walk.markers_shown >= {str(marked.HOURS), *(f"hush{kind}" for kind in kinds.split())}


def figures(value, place):
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if name not in STAMPS:
                yield from figures(inner, f"{place} {name}")
    else:
        yield place, value


def test_another_units_records_change_no_figure(db, monkeypatch):
    # Forecasts start from the present, which must not move on between the two askings.
    present = times.now()
    monkeypatch.setattr(times, "now", lambda: present)

    def answers():
        refresh_derived(True)
        found = {}
        of_periods = [f"{report}&from=2022&to=2023" for report in REPORTS if report != "status/"]
        for address in [*of_periods, "status/", "store/spares/", "store/turnaround/"]:
            response = outsider.api.get(f"/api/v1/{address}")
            assert response.status_code == 200, response.text
            found |= figures(response.json(), address)
        return found

    marked.other_unit()
    outsider = Visitor(make_user("technician", "Unit 2"))
    alone = answers()
    marked.holders_history(make_user("technician", "Unit 1"))
    close = {place: pytest.approx(one, rel=1e-3) if isinstance(one, float) else one for place, one in alone.items()}
    assert {place: (one, close.get(place)) for place, one in answers().items() if one != close.get(place)} == {}
