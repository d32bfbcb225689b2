"""Specialists' availability, and the chance that each team of k of n is complete."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from analytics.calculators._parts import distinct, inside, one_for_each_state, one_form
from analytics.calculators._schema import Amount, Name, Probability, Schema
from analytics.calculators.markov import SMALLEST_COUNT
from analytics.methods.crews import enough, head_count, tally
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.markov import solve
from analytics.methods.structures import UNKNOWN

MAX_STATES = 30
MAX_ROLES = 50
MAX_TEAMS = 100
MAX_SIZE = 500
MAX_LOG = 100_000

NO_TEAMS = Note(gettext_noop("No teams were given."))
NO_HOURS = Note(gettext_noop("There is no log with any time in it."))
NO_AVAILABILITY = gettext_noop("The availability of %(role)s is not known.")

States = Annotated[list[Name], Field(min_length=1, max_length=MAX_STATES)]
Row = Annotated[list[Amount], Field(max_length=MAX_STATES)]
Matrix = Annotated[list[Row], Field(max_length=MAX_STATES)]
Size = Annotated[int, Field(ge=1, le=MAX_SIZE)]


class Change(Schema):
    """A line of a log: who entered which state, and when."""

    label: Name
    at: Amount
    state: Name


class Specialist(Schema):
    """The states that one role passes through, and those in which it is available.

    Give `counts` of changes, from the row's state to the column's, with `mean_hours` in each state or with
    `transition_hours` by next state. Or give a `log`, whose labels are pooled and whose times are hours from any
    origin. Each label's last stay counts up to `until`, and is left out without it.
    """

    role: Name
    states: States
    available: States
    counts: Matrix | None = None
    mean_hours: Annotated[list[Amount | None], Field(max_length=MAX_STATES)] | None = None
    transition_hours: Matrix | None = None
    log: Annotated[list[Change], Field(min_length=1, max_length=MAX_LOG)] | None = None
    until: Amount | None = None


class Team(Schema):
    """A team that needs so many of its members.

    Give `size` with `availability`, `size` with `role`, each of the `members`' availability, or their `roles`.
    """

    name: Name | None = None
    need: Size
    size: Size | None = None
    availability: Probability | None = None
    role: Name | None = None
    members: Annotated[list[Probability], Field(min_length=1, max_length=MAX_SIZE)] | None = None
    roles: Annotated[list[Name], Field(min_length=1, max_length=MAX_SIZE)] | None = None


class Input(Schema):
    """Specialists, teams, or both."""

    specialists: Annotated[list[Specialist], Field(max_length=MAX_ROLES)] = []
    teams: Annotated[list[Team], Field(max_length=MAX_TEAMS)] = []


def calculate(given: Input) -> dict[str, Any]:
    """The availability of each specialist, each team and the whole crew.

    Each of `specialists` has `shares` of time, `availability` and, from a log, the `observed` share. `teams` has each
    team's chance of being complete, and `head_counts` that of exactly 0 to n people. `system` is their product, and
    `weakest` names the lowest.
    """
    if not given.teams and not given.specialists:
        raise Refusal(gettext_noop("Give at least one team or specialist."), where="teams")
    names = [team.name or str(number) for number, team in enumerate(given.teams, 1)]
    distinct(names, "teams")
    distinct((specialist.role for specialist in given.specialists), "specialists")
    specialists = []
    for index, specialist in enumerate(given.specialists):
        with inside(f"specialists[{index}]"):
            specialists.append(_specialist(specialist))
    roles = {row["role"]: row["availability"] for row in specialists}

    teams, counts, reasons = np.empty(len(names)), [], {}
    for index, team in enumerate(given.teams):
        with inside(f"teams[{index}]"):
            members = np.array(_members(team, roles), float)
            teams[index] = enough(team.need, members)
        counts.append(head_count(members))
        for role in team.roles or [team.role or ""]:
            if role in roles and roles[role] is None:
                reasons[f"teams[{index}]"] = reasons["system"] = Note(NO_AVAILABILITY, {"role": role})
    if not names:
        reasons["system"] = NO_TEAMS
    return {
        "specialists": specialists,
        "names": names,
        "teams": teams,
        "head_counts": counts,
        "system": None if reasons else math.prod(teams),
        "weakest": None if reasons else names[teams.argmin()],
        "reasons": reasons,
    }


def _members(team: Team, roles: dict[str, float | None]) -> list[float | None]:
    one_form(team, "size + availability", "size + role", "members", "roles")
    named = team.roles or ([team.role] if team.role else [])
    for role in named:
        if role not in roles:
            raise Refusal(UNKNOWN, where="roles" if team.roles else "role", name=role)
    listed: list[float | None] = [*(team.members or []), *(roles[role] for role in named)]
    return (listed or [team.availability]) * (team.size or 1)


def _specialist(given: Specialist) -> dict[str, Any]:
    one_form(given, "counts + mean_hours", "counts + transition_hours", "log", "log + until")
    distinct(given.states, "states")
    for state in given.available:
        if state not in given.states:
            raise Refusal(gettext_noop("%(state)s is not one of the states."), where="available", state=state)
    up = np.array([state in given.available for state in given.states])
    hours, sojourns = None, None
    if given.log:
        logged = tally([(row.label, row.at, row.state) for row in given.log], given.states, given.until)
        counts, hours = logged.counts, logged.hours
    else:
        counts, sojourns = _counts_and_sojourns(given)
    chain = solve(counts, up, states=given.states, hours=hours, mean_hours=sojourns)
    observed = float(hours[up].sum() / hours.sum()) if hours is not None and hours.any() else None
    reasons = {
        "availability": chain.reasons.get("limiting"),
        "observed": NO_HOURS if observed is None else None,
    }
    return {
        "role": given.role,
        "states": given.states,
        "counts": counts,
        "mean_hours": chain.mean_hours,
        "shares": chain.limiting,
        "availability": chain.readiness_by_time,
        "observed": observed,
        "reasons": {name: why for name, why in reasons.items() if why},
    }


def _counts_and_sojourns(given: Specialist) -> tuple[np.ndarray, np.ndarray]:
    size = len(given.states)
    one_for_each_state(size, mean_hours=given.mean_hours)
    for name, rows in {"counts": given.counts, "transition_hours": given.transition_hours}.items():
        one_for_each_state(size, **{name: rows}, **{f"{name}[{i}]": row for i, row in enumerate(rows or [])})
    counts = np.array(given.counts, float)
    if ((counts > 0) & (counts < SMALLEST_COUNT)).any():
        raise Refusal(gettext_noop("This cannot be less than %(ge)g."), where="counts", ge=SMALLEST_COUNT)
    if given.transition_hours is None:
        return counts, np.array(given.mean_hours, float)
    exits = counts.sum(1)
    return counts, (counts * given.transition_hours).sum(1) / np.where(exits > 0, exits, np.nan)
