"""Whether the records bear out what a Markov model of readiness assumes."""

from collections import defaultdict
from itertools import product

import numpy as np
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, heading, table_of
from analytics.failures.caveats import caveats
from analytics.failures.lives import Lives, read_lives
from analytics.failures.results import ChecksResult, Settling, SojournCheck
from analytics.failures.scope import Scope, chosen_pieces
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.lifetimes import kaplan_meier, lifetimes
from analytics.methods.markov import NO_TRANSITIONS
from analytics.methods.stays import looks_exponential
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from analytics.states.graph import Graph
from analytics.tallies.counting import AIRCRAFT_TYPE, CHANGES, UNIT, YEAR, count_all
from records.accounts.models import User
from records.common.files.tables import Column, Table
from records.journal.times import HOUR
from records.timelines.activities import COUNT
from records.timelines.build import Timeline

# Sojourns are drawn against these multiples of their state's mean.
MULTIPLES = np.linspace(0, 4, 81)
# A share of each probability, because those of failing are tiny and matter most.
SETTLED_WITHIN = 0.1
NO_SOJOURNS = np.zeros((0, 3))

SETTLED = gettext_noop("Since %(year)s, every probability has stayed within a tenth of its latest value.")
UNSETTLED = Note(gettext_noop("The probabilities have not settled yet, so more years of records may change them."))
NONE_ENDED = Note(gettext_noop("No stay in this state has ended."))


def _changes(lives: Lives) -> dict[int, np.ndarray]:
    """The changes of activity within the scope, by year."""
    scope, rows = lives.scope, count_all(life.line for life in lives.devices)
    chosen = (rows[:, YEAR] >= scope.first_year) & (rows[:, YEAR] <= scope.last_year)
    if scope.holders is not None:
        chosen &= np.isin(rows[:, UNIT], list(scope.holders))
    if scope.aircraft_type is not None:
        chosen &= rows[:, AIRCRAFT_TYPE] == scope.aircraft_type
    changes: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(COUNT * COUNT))
    for row in rows[chosen]:
        changes[int(row[YEAR])] += row[CHANGES]
    return changes


def _sojourns(line: Timeline, scope: Scope, state_of: np.ndarray) -> np.ndarray:
    """A row for each sojourn that began within the scope: its state, its hours and whether it ended."""
    pieces = line.pieces
    if not len(pieces.start):
        return NO_SOJOURNS
    state = state_of[pieces.activity]
    life = np.array([placement.life for placement in line.placements])[pieces.placement]
    first = np.flatnonzero(np.append(True, (state[1:] != state[:-1]) | (life[1:] != life[:-1])))
    hours = np.add.reduceat(pieces.end - pieces.start, first) / HOUR
    ended = np.append(life[first[1:]] == life[first[:-1]], False)
    # Usage totals hide flights with no clock times inside a sojourn, so its true length is unknown.
    timed = np.add.reduceat(pieces.flown + pieces.sorties, first) == 0
    return np.column_stack([state[first], hours, ended])[timed & chosen_pieces(line, scope)[first]]


def build(user: User, asked: Asked) -> ChecksResult:
    """The report on the Markov model's assumptions."""
    graph = Graph(asked["model"])
    lives, state_of = read_lives(user, asked), graph.hours(np.eye(COUNT)).argmax(1)
    sojourns = np.concatenate([NO_SOJOURNS, *(_sojourns(life.line, lives.scope, state_of) for life in lives.devices)])
    checks = []
    for index, state in enumerate(graph.states):
        in_state = sojourns[sojourns[:, 0] == index]
        checks.append(_tested(state.code, state.local_title, in_state, asked["confidence"]))
    return {
        **heading(asked, lives),
        "model": str(graph.model),
        "states": graph.codes,
        "allowed": graph.allowed,
        "multiples": MULTIPLES,
        "stays": checks,
        "warnings": caveats(lives),
        **_settling(graph, _changes(lives)),
    }


def _tested(code: str, title: str, sojourns: np.ndarray, confidence: float) -> SojournCheck:
    hours, ended = sojourns[:, 1], sojourns[:, 2] > 0
    test = looks_exponential(hours, ended, confidence)
    mean, longer = None, None
    if test.completed:
        mean, curve = float(hours.sum()) / test.completed, kaplan_meier(lifetimes(hours, ended))
        longer = np.append(1, curve.survival)[curve.times.searchsorted(MULTIPLES * mean, "right")]
        longer = longer[MULTIPLES * mean <= hours.max()]
    tested = {"exponential": test.exponential, "shape": test.shape, "p_value": test.p_value}
    reasons = {name: test.verdict for name, value in tested.items() if value is None}
    if not test.completed:
        reasons |= {"mean_hours": NONE_ENDED, "share_longer": NONE_ENDED}
    return {
        "state": code,
        "title": title,
        "exponential": test.exponential,
        "verdict": test.verdict,
        "completed": test.completed,
        "shape": test.shape,
        "p_value": test.p_value,
        "mean_hours": mean,
        "share_longer": longer,
        "reasons": reasons,
    }


def _settling(graph: Graph, changes: dict[int, np.ndarray]) -> Settling:
    """The probabilities from all years up to each one. A state not yet left has none."""
    if not any(counted.any() for counted in changes.values()):
        return {"cumulative": [], "settled_from": None, "verdict": NO_TRANSITIONS}
    years = range(min(changes), max(changes) + 1)
    counts = graph.changes(np.cumsum([changes[year] for year in years], 0).reshape(-1, COUNT, COUNT)).counts
    with np.errstate(invalid="ignore"):
        shares = counts / counts.sum(2, keepdims=True)
    latest = shares[-1]
    near_latest = np.abs(shares - latest) <= SETTLED_WITHIN * latest
    close = (near_latest | np.isnan(latest)).all((1, 2))
    since = int(np.flatnonzero(~close).max(initial=-1)) + 1
    # Years in which nothing happened confirm nothing.
    settled = years[since] if counts[since].sum() < counts[-1].sum() else None
    return {
        "cumulative": [
            {"year": year, "counts": counts[index], "probabilities": shares[index]} for index, year in enumerate(years)
        ],
        "settled_from": settled,
        "verdict": Note(SETTLED, {"year": settled}) if settled else UNSETTLED,
    }


def seen_changes(answer: Answer) -> list[tuple[int, int]]:
    """The pairs of states, by index, between which a change was counted."""
    pairs = product(range(len(answer["states"])), repeat=2)
    return [(i, j) for i, j in pairs if answer["cumulative"] and answer["cumulative"][-1]["counts"][i][j]]


def sojourns_table(answer: Answer, link: Linker | None = None) -> Table:
    """Whether each state's sojourns look exponential."""
    columns = [
        Column("name", _("State")),
        Column("completed", _("Stays ended"), "count"),
        Column("mean_hours", _("Mean stay, hours"), "hours"),
        Column("shape", _("Weibull shape"), "number"),
        Column("p_value", _("p-value"), "rate"),
        Column("verdict", _("What it shows")),
    ]
    rows = [{**row, "name": f"{row['state']} {row['title']}"} for row in answer["stays"]]
    return table_of(_("Are the stays exponential?"), columns, rows, link)


def tables(answer: Answer) -> list[Table]:
    """The report as tables."""
    codes, pairs = answer["states"], seen_changes(answer)
    columns = [Column(f"{codes[i]}_{codes[j]}", f"{codes[i]} → {codes[j]}", "number") for i, j in pairs]
    rows = [[str(row["year"]), *(row["probabilities"][i][j] for i, j in pairs)] for row in answer["cumulative"]]
    settling = Table(_("Transition probabilities, all years so far"), [Column("year", _("Year")), *columns], rows)
    return [sojourns_table(answer), settling, about(answer, answer["verdict"], *answer["warnings"])]
