"""The study of whether people and equipment are ready in time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from analytics.calculators import mobilisation as calculator
from analytics.calculators._schema import validated
from analytics.methods.errors import Refusal, gettext_noop
from analytics.readiness.results import ReadinessLevels
from analytics.studies import recorded
from analytics.studies.blocks import block_places, gates, whole
from analytics.studies.calculating import Places, calculate, distinct
from analytics.studies.crews import examples, mobilisation_presentation
from analytics.studies.crews.mobilisation_sheets import RECORDED, TIMES, MobilisationSheet
from analytics.studies.kinds import Answer, Inputs, Kind, Presentation, Progress
from records.accounts.models import User
from records.common.files.tables import Table

POINTS = 121
# Stands in for the records while the typed shares are checked.
ALL_IN_STORE: ReadinessLevels = {"immediate": 0.0, "initial": 1.0, "not_ready": 0.0}
HOW_MANY = gettext_noop("With several times, say for how many people each one is.")
TWICE = gettext_noop("There is already a time for this number of people.")


class Mobilisation(Kind):
    """The kind of study that runs the `mobilisation` calculator."""

    name = "mobilisation"
    title = _("Mobilisation of a rescue system")
    summary = _("Whether enough people will come, prepare their equipment and reach the scene in time.")
    editor = MobilisationSheet
    examples = [examples.SEARCH_AND_RESCUE]

    def uses_records(self, inputs: Inputs) -> bool:
        return any(team["equipment"] in RECORDED for team in inputs["teams"])

    def is_slow(self, inputs: Inputs) -> bool:
        return True

    def check(self, inputs: Inputs, user: User) -> None:
        data, places = _for_calculator(inputs, {}, {})
        with places.in_editor():
            calculator.check(validated(calculator.Input, data))

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        fit, levels = {}, {}
        for index, team in enumerate(inputs["teams"]):
            where = f"teams[{index}].{team['equipment']}"
            if team["equipment"] == "device_type":
                fit[team["name"]] = recorded.readiness(user, team["device_type"], where)
            elif team["equipment"] == "mission":
                fit[team["name"]] = recorded.capable_share(user, team["system"], team["mission"], where)
            elif team["equipment"] == "levels":
                found = recorded.readiness_levels(user, team["device_type"], f"teams[{index}].device_type")
                levels[team["name"]] = found
                fit[team["name"]] = found["immediate"] + found["initial"]
        answer = calculate("mobilisation", *_for_calculator(inputs, fit, levels))
        return answer | {"recorded": fit, "recorded_levels": levels}

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        return mobilisation_presentation.page(inputs, answer)

    def tables(self, inputs: Inputs, answer: Answer) -> list[Table]:
        return mobilisation_presentation.tables(inputs, answer)


def _for_calculator(
    inputs: Inputs, fit: Mapping[str, float], levels: Mapping[str, ReadinessLevels]
) -> tuple[dict[str, Any], Places]:
    """By team, `fit` has the recorded share of time in which its equipment was fit, and `levels` how ready it was."""
    teams, blocks = inputs["teams"], inputs["blocks"]
    distinct({"teams": teams, "blocks": blocks})
    places = block_places(blocks)
    places["travel"] = "travel[0]"
    modelled = []
    for index, team in enumerate(teams):
        if team["equipment"] == "levels":
            found = levels.get(team["name"], ALL_IN_STORE)
            ready, to_prepare = min(found["immediate"], 1.0), found["initial"]
        else:
            to_prepare = fit.get(team["name"], 1.0)
            ready = team.get("ready", 0.0) * to_prepare
        modelled.append(_team(team, ready, to_prepare, f"teams[{index}]", places))
    data = {
        "teams": modelled,
        "blocks": gates(blocks),
        "structure": whole(blocks, teams),
        "travel": _time(inputs["travel"][0]) if inputs["travel"] else None,
        "times": np.linspace(0, inputs["horizon"] or 2 * inputs["norm"], POINTS).tolist(),
        **{key: inputs[key] for key in ("norm", "target", "max_size")},
    }
    return data, places


def _time(row: Inputs) -> dict[str, Any]:
    return {name: row[name] for name in TIMES[row["time"]]}


def _member(given: Inputs, place: str, places: Places) -> dict[str, Any]:
    places.update({f"{place}.callable[{i}].time": f"{place}.callable[{i}]" for i in range(len(given["callable"]))})
    calls = [{"share": call["share"], "time": _time(call)} for call in given["callable"]]
    return {"present": given["present"], "callable": calls}


def _team(given: Inputs, ready: float, to_prepare: float, place: str, places: Places) -> dict[str, Any]:
    """`ready` is the share of equipment ready at once. The typed shares to prepare are parts of `to_prepare`."""
    team = {"name": given["name"], "need": given["need"]}
    if given["staff"] == "alike":
        team |= {"size": given["size"], **_member(given, place, places)}
    else:
        team["members"] = [_member(one, f"{place}.members[{i}]", places) for i, one in enumerate(given["members"])]
    if given["equipment"] != "none":
        places[f"{place}.equipment"] = f"{place}.ready" if "ready" in given else f"{place}.preparing"
        preparing = [
            {"share": job["share"] * to_prepare, **_preparation(job["times"], place, index, places)}
            for index, job in enumerate(given["preparing"])
        ]
        team["equipment"] = {"ready": ready, "preparing": preparing}
    return team


def _preparation(rows: list[Inputs], team: str, index: int, places: Places) -> dict[str, Any]:
    theirs, ours = f"{team}.equipment.preparing[{index}]", f"{team}.preparing[{index}].times"
    if len(rows) == 1 and rows[0]["crew"] is None:
        places[f"{theirs}.time"] = f"{ours}[0]"
        return {"time": _time(rows[0])}
    places[f"{theirs}.time_by_crew"], by_crew = ours, {}
    for number, row in enumerate(rows):
        if row["crew"] is None or str(row["crew"]) in by_crew:
            raise Refusal(TWICE if row["crew"] else HOW_MANY, where=f"{ours}[{number}].crew")
        by_crew[str(row["crew"])] = _time(row)
        places[f"{theirs}.time_by_crew.{row['crew']}"] = f"{ours}[{number}]"
    return {"time_by_crew": by_crew}
