from django.http import HttpRequest
from django.template.loader import render_to_string

from analytics.missions.board import Board
from analytics.missions.definition import Standing
from records.catalogue.models import Aircraft
from records.common.web.access import actor
from records.common.web.panels import panel
from records.home.fleet import fleet_statuses

MOST_LISTED = 5


@panel("aircraft", order=20)
def on_aircraft(request: HttpRequest, aircraft: Aircraft) -> str:
    """The panel of what this aircraft can fly now."""
    board = Board(actor(request))
    lines = board.lines(list(board.aircraft.filter(pk=aircraft.pk)))
    return render_to_string("missions/aircraft_panel.html", {"line": lines[0]}, request) if lines else ""


@panel("home", order=20)
def on_home(request: HttpRequest) -> str:
    """The home page's panel of aircraft that are not fully capable."""
    board = Board(actor(request))
    lines = board.judge(fleet_statuses(request)) if board.systems else []
    if not lines:
        return ""
    limited = [line for line in lines if line.standing != Standing.FULL]
    limited.sort(key=lambda line: -sum(not verdict.capable for verdict in line.verdicts))
    context = {
        "count": len(lines),
        "full": len(lines) - len(limited),
        "lines": limited[:MOST_LISTED],
        "more": len(limited) > MOST_LISTED,
    }
    return render_to_string("missions/home_panel.html", context, request)
