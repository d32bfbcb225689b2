"""Readiness of called-in teams and their equipment against time, and the staffing that a target needs."""

from dataclasses import asdict
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from analytics.calculators._parts import distinct, inside
from analytics.calculators._schema import Schema
from analytics.calculators._teams import Hours, Size, Team, Time
from analytics.calculators.structure import Blocks
from analytics.methods import delays, mobilisation
from analytics.methods.budget import Budget
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.staffing import Planner
from analytics.methods.structures import MAX_PARTS, TOO_MANY_PARTS, Structure, parse, series

MAX_TEAMS = 20
MAX_TIMES = 500
MAX_DELAYS = 1000
# Below this, dividing by the chance of a crew would show mostly the error of the tables.
RAREST_CREW = 1e-3

NO_CREW = Note(gettext_noop("A full crew never, or almost never, gathers."))
NO_TRAVEL = Note(gettext_noop("No travel time was given."))
NO_NORM = Note(gettext_noop("No time norm was given."))
NO_TARGET = Note(gettext_noop("No target chance was given."))
NEVER = gettext_noop("The target is never reached: the chance tends to %(limit).4g.")
NO_STAFFING = gettext_noop("Teams of up to %(size)s people do not meet the target within the norm.")
NO_SEARCH = Note(gettext_noop("The study is too large for a search of its staffing."))
NOT_PROVEN = Note(gettext_noop("This staffing meets the target, but a smaller one may too."))
SLOWER = gettext_noop("In team %(name)s a larger crew is slower, so more people can lower readiness.")
UNUSED = gettext_noop("Team %(name)s is not part of the structure.")


class Input(Schema):
    """The teams, how they make up the system, and the times at which to read the curves.

    `structure` joins the teams by name ("1", "2" and so on if unnamed), by default in series. `norm` is the time
    allowed and `target` the chance wanted. `max_size` is the largest team that the staffing search tries. There may
    be 1,000 call-in and preparation times in all.
    """

    teams: Annotated[list[Team], Field(min_length=1, max_length=MAX_TEAMS)]
    times: Annotated[list[Hours], Field(min_length=1, max_length=MAX_TIMES)]
    structure: Any = None
    blocks: Blocks = {}
    travel: Time | None = None
    norm: Hours | None = None
    target: Annotated[float, Field(gt=0, le=1)] | None = None
    max_size: Size = 20


def check(given: Input) -> tuple[Structure, delays.Curve, list[mobilisation.Team]]:
    """The quick part: everything that can be refused before any curve is convolved."""
    names = [team.name or str(number) for number, team in enumerate(given.teams, 1)]
    distinct(names, "teams")
    if sum(team.time_count() for team in given.teams) > MAX_DELAYS:
        text = gettext_noop("The study has more than %(limit)s call-in and preparation times.")
        raise Refusal(text, where="teams", limit=MAX_DELAYS)
    structure = _structure(given, names)
    travel = given.travel.curve("travel") if given.travel else delays.fixed(0.0)
    teams = []
    for index, (name, typed) in enumerate(zip(names, given.teams, strict=True)):
        with inside(f"teams[{index}]"):
            teams.append(typed.model(name))
    return structure, travel, teams


def calculate(given: Input) -> dict[str, Any]:
    """The chance that each team, and the system, is ready by each time.

    Each team has the curves `specialist`, `crew`, `ready` and `ready_given_crew`. `crew`, `system` and
    `system_given_crew` are those of the whole structure, before travel.

    After travel come `on_scene`, the chance `within_norm`, the `limit` that it tends to, and `time_to_target`.
    `gains` is the rise in `within_norm` if a team were always ready, and `weakest` the team with the greatest.

    `staffing` has the fewest people who meet the target within the norm. It is not `proven` if 2,000 trials did not
    rule out fewer, or if more hands are slower. Teams of unlike members stay as they are.
    """
    structure, travel, teams = check(given)
    budget, modules = delays.work_budget(), {}
    for index, team in enumerate(teams):
        with inside(f"teams[{index}]"):
            modules[team.name] = mobilisation.module(team, budget)
    used = [team for team in teams if team.name in structure.components]
    ready = {team.name: modules[team.name].ready for team in used}
    system = final = mobilisation.system(structure, ready, budget)
    if given.travel:
        # A fixed journey only shifts the curve. Any other reads it often enough to be worth a table.
        parts = ready if given.travel.fixed is not None else {n: c.tabulated for n, c in ready.items()}
        final = delays.then(mobilisation.system(structure, parts, budget), travel, budget)

    crews = mobilisation.system(structure, {name: modules[name].crew for name in ready}, budget)
    curve = system(given.times)
    on_scene = final(given.times) if given.travel else None
    answer = {
        "times": given.times,
        "teams": [_team(team, modules[team.name], given) for team in teams],
        "crew": crews(given.times),
        "system": curve,
        "system_given_crew": _given_crew(curve, crews),
        "on_scene": on_scene,
        "limit": final.limit,
        **dict.fromkeys(["within_norm", "time_to_target", "weakest", "gains", "staffing"]),
    }
    no_norm, no_target = NO_NORM if given.norm is None else None, None if given.target else NO_TARGET
    reasons = {
        "system_given_crew": NO_CREW if answer["system_given_crew"] is None else None,
        "on_scene": None if given.travel else NO_TRAVEL,
        **dict.fromkeys(["within_norm", "weakest", "gains"], no_norm),
        "time_to_target": no_target,
        "staffing": no_norm or no_target,
    }
    if given.target:
        answer["time_to_target"] = final.time_to(given.target)
        if answer["time_to_target"] is None:
            reasons["time_to_target"] = Note(NEVER, {"limit": final.limit})
    if given.norm is not None:
        planner = Planner(used, ready, structure, given.norm, travel, budget)
        gains, alone = planner.gains(), {name: float(c(given.norm)[0]) for name, c in ready.items()}
        weakest = max(gains, key=lambda name: (round(gains[name], 12), -alone[name]))
        answer |= {"within_norm": final(given.norm)[0], "gains": gains, "weakest": weakest}
        # Last of all, since the search may use up the budget and the other answers must survive that.
        if given.target:
            answer["staffing"], reasons["staffing"] = _staffing(planner, given.target, given.max_size)
    warnings = [Note(SLOWER, {"name": team.name}) for team in teams if team.more_hands_are_slower()]
    warnings += [Note(UNUSED, {"name": name}) for name in modules if name not in ready]
    return answer | {"warnings": warnings, "reasons": {name: why for name, why in reasons.items() if why}}


def _structure(given: Input, names: list[str]) -> Structure:
    parts = Budget(MAX_PARTS, TOO_MANY_PARTS)
    top = series(*names) if given.structure is None else parse(given.structure, "structure", parts)
    return Structure(top, {n: parse(b, f"blocks.{n}", parts) for n, b in given.blocks.items()}, names)


def _given_crew(ready: np.ndarray, crew: delays.Curve) -> np.ndarray | None:
    exact = crew.smooth is None and crew.limit > 0
    return np.minimum(ready / crew.limit, 1.0) if exact or crew.limit >= RAREST_CREW else None


def _team(team: mobilisation.Team, module: mobilisation.Module, given: Input) -> dict[str, Any]:
    members = np.array([member(given.times) for member in team.members[: 1 if team.alike else None]])
    ready = module.ready(given.times)
    given_crew = _given_crew(ready, module.crew)
    reasons = {"ready_given_crew": NO_CREW} if given_crew is None else {}
    return {
        "name": team.name,
        "need": team.need,
        "size": len(team.members),
        "specialist": members.mean(0),
        "members": [] if team.alike else members,
        "crew": module.crew(given.times),
        "ready": ready,
        "ready_given_crew": given_crew,
        "crew_limit": module.crew.limit,
        "limit": module.ready.limit,
        "within_norm": None if given.norm is None else module.ready(given.norm)[0],
        "reasons": reasons | ({"within_norm": NO_NORM} if given.norm is None else {}),
    }


def _staffing(planner: Planner, target: float, max_size: int) -> tuple[dict[str, Any] | None, Note | None]:
    try:
        found = planner.smallest(target, max_size)
    except Refusal:
        return None, NO_SEARCH
    if found is None:
        return None, Note(NO_STAFFING, {"size": max_size})
    return asdict(found), None if found.proven else NOT_PROVEN
