from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.methods.errors import Refusal, gettext_noop
from analytics.readiness import charts
from analytics.readiness.tables import FIGURES, changes_table, pick, states_table
from analytics.states.graph import Graph
from analytics.states.models import DEFAULT, StateModel
from analytics.studies.calculating import Places, calculate
from analytics.studies.kinds import Answer, Example, Inputs, Kind, Panel, Presentation, Progress, Tile
from analytics.studies.years.pasting import change_key, sojourn_key
from analytics.studies.years.sheets import YearsSheet
from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table

SHOWN = [
    "readiness.by_time",
    "readiness.by_counts",
    "task_reliability.by_rate",
    "task_reliability.by_counts",
    "operational_readiness.by_time",
    "operational_readiness.by_counts",
]
NO_SOJOURN = gettext_noop("Give the mean stay in %(state)s, here or in an earlier year.")


def _made_up_years() -> Inputs:
    years = []
    for year, (flights, repairs, services) in enumerate(
        [(820, 4, 2), (1150, 3, 3), (1400, 5, 3), (1320, 2, 4), (1510, 3, 4), (1460, 1, 3)], 2008
    ):
        counts = {"S1>S4": flights - services, "S1>S5": services, "S2>S1": 60, "S2>S4": flights - 60}
        counts |= {"S3>S4": repairs, "S4>S1": flights - 60, "S4>S2": flights, "S4>S3": repairs, "S5>S4": services}
        years.append({"year": year, **counts, "failure_rate": round(repairs / (1.5 * flights), 4)})
    years[0] |= {"stay_S1": 1.5, "stay_S2": 140, "stay_S3": 160, "stay_S4": 0.2, "stay_S5": 48}
    return {"model": f"{DEFAULT}@1", "mission_hours": 1, "years": years}


class YearlyCounts(Kind):
    """The kind of study that gives readiness by year from typed counts and mean sojourns."""

    name = "yearly-counts"
    title = _("Years without detailed records")
    summary = _("Readiness year by year, from counts of changes of state and estimates of how long each stay lasts.")
    editor = YearsSheet
    examples = [
        Example(
            "made-up",
            _("Six years from paper logs"),
            _("All counts, stays and rates are made up, to show the method."),
            _made_up_years,
        )
    ]

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        graph = _graph(inputs)
        codes, up = graph.codes, [state.code for state in graph.states if state.is_up]
        flying = np.array(["flight" in state.activities for state in graph.states])

        def period(counts: np.ndarray, hours: np.ndarray, rate: float | None) -> dict[str, Any]:
            data = {"states": codes, "up": up, "counts": counts.tolist(), "hours": hours.tolist()}
            figures = calculate(
                "markov", data | {"failure_rate": rate, "mission_hours": inputs["mission_hours"]}, Places()
            )
            del figures["states"], figures["mission_hours"]
            return {"counts": counts, "hours": hours, "failure_rate": rate, **figures}

        years: list[dict[str, Any]] = []
        cumulative, sojourns = [], dict[str, float]()
        for index, row in sorted(enumerate(inputs["years"]), key=lambda entry: entry[1]["year"]):
            if years and years[-1]["year"] == row["year"]:
                raise Refusal(gettext_noop("This year is listed twice."), where=f"years[{index}].year")
            counts = np.array([[row.get(change_key(i, j)) or 0 for j in codes] for i in codes])
            sojourns |= {code: row[sojourn_key(code)] for code in codes if row[sojourn_key(code)] is not None}
            for code, exits in zip(codes, counts.sum(1), strict=True):
                if exits and code not in sojourns:
                    raise Refusal(NO_SOJOURN, where=f"years[{index}].{sojourn_key(code)}", state=code)
            hours = counts.sum(1) * np.array([sojourns.get(code, 0.0) for code in codes])
            years.append({"year": row["year"], **period(counts, hours, row["failure_rate"])})
            counts, hours = (np.sum([year[key] for year in years], 0) for key in ("counts", "hours"))
            cumulative.append({"year": row["year"], **period(counts, hours, _pooled_rate(years, flying))})
        answer = {"model": inputs["model"], "states": codes, "up": up, "allowed": graph.allowed}
        total = {key: value for key, value in cumulative[-1].items() if key != "year"}
        return answer | {"years": years, "cumulative": cumulative, "total": total}

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        answer = answer | {"state_titles": [state.local_title for state in _graph(inputs).states]}
        total = answer["total"]
        mission = gettext("The chance that a fit device lasts through a mission of %(hours)s h.")
        meanings = {
            "readiness.by_time": gettext("The long-run share of time fit for use, over all these years."),
            "task_reliability.by_rate": mission % {"hours": formatted(inputs["mission_hours"], "exact")},
            "operational_readiness.by_time": gettext(
                "The chance that a device is fit when called on, and then lasts the mission."
            ),
        }
        tiles = [
            Tile(FIGURES[key].label, formatted(pick(total, key), "percent"), total["reasons"].get(key, meaning))
            for key, meaning in meanings.items()
        ]
        drawn = [charts.readiness_chart(answer, figure="readiness.by_time"), charts.state_chart(answer)]
        by_counts = _("Figures by counts ignore how long each stay lasts, so they are much lower.")
        panels = [
            *(Panel(chart) for chart in [*drawn, *charts.transition_charts(answer)]),
            Panel(table=_table(gettext("Year by year"), answer["years"]), hint=by_counts, wide=True),
            Panel(table=_table(gettext("All years so far"), answer["cumulative"]), wide=True),
            Panel(table=states_table(answer), wide=True),
            Panel(table=changes_table(answer), wide=True),
        ]
        return Presentation(tiles, panels)


def _graph(inputs: Inputs) -> Graph:
    if model := StateModel.find(inputs["model"]):
        return Graph(model)
    raise Refusal(gettext_noop("%(name)s is not defined."), where="model", name=inputs["model"])


def _pooled_rate(years: list[dict[str, Any]], flying: np.ndarray) -> float | None:
    """The yearly rates, weighted by the hours in flight."""
    flown = [(year["failure_rate"], hours) for year in years if (hours := float(year["hours"] @ flying))]
    if not flown or any(rate is None for rate, _hours in flown):
        return None
    return sum(rate * hours for rate, hours in flown) / sum(hours for _rate, hours in flown)


def _table(title: str, periods: list[dict[str, Any]]) -> Table:
    columns = [Column("year", _("Year")), *(FIGURES[key]._replace(key=key.replace(".", "_")) for key in SHOWN)]
    rows = [
        [str(period["year"]), *(Cell(pick(period, key), note=period["reasons"].get(key, "")) for key in SHOWN)]
        for period in periods
    ]
    return Table(title, columns, rows)
