from collections.abc import Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from analytics.methods.errors import Refusal, gettext_noop
from analytics.studies import recorded
from analytics.studies.blocks import block_places, gates, whole
from analytics.studies.calculating import calculate, distinct
from analytics.studies.kinds import Answer, Inputs, Kind, Presentation, Progress
from analytics.studies.structure import examples, presentation
from analytics.studies.structure.sheets import RECORDED, StructureSheet
from records.accounts.models import User
from records.common.files.tables import Table

POINTS = 101
CALCULATED = ("rate", "reliability", "shape", "scale", "rates", "repair_hours", "mass", "power", "cost")
CHANGES_NOTHING = gettext_noop("A variant must replace at least one of the blocks above, by using its name.")


class StructureKind(Kind):
    """The kind of study that runs the `structure` calculator."""

    name = "structure"
    title = _("Reliability structure")
    summary = _("How likely a system is to last, which components matter most, and what redundancy buys.")
    editor = StructureSheet
    examples = [examples.MEDICAL_MODULE]

    def uses_records(self, inputs: Inputs) -> bool:
        return any(component["law"] in RECORDED for component in inputs["components"])

    def check(self, inputs: Inputs, user: User) -> None:
        stand_ins = {one["name"]: {"rate": 1.0} for one in inputs["components"] if one["law"] in RECORDED}
        _calculate(inputs, stand_ins, [inputs["hours"]])

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        taken, known = {}, dict[tuple[str, str], Any]()
        for index, component in enumerate(inputs["components"]):
            if component["law"] in RECORDED:
                source = component["law"], component["device_type"]
                if source not in known:
                    read = recorded.failure_rate if component["law"] == "recorded_rate" else recorded.weibull
                    known[source] = read(user, component["device_type"], f"components[{index}].device_type")
                taken[component["name"]] = known[source]
                progress(index / len(inputs["components"]))
        times = np.union1d(np.linspace(0, inputs["horizon"], POINTS), [inputs["hours"]]).tolist()
        return _calculate(inputs, taken, times) | {"recorded": taken}

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        return presentation.Report(inputs, answer).page()

    def tables(self, inputs: Inputs, answer: Answer) -> list[Table]:
        return presentation.Report(inputs, answer).tables()


def _calculate(inputs: Inputs, taken: Mapping[str, Any], times: list[float]) -> Answer:
    components, blocks = inputs["components"], inputs["blocks"]
    distinct({"components": components, "blocks": blocks})
    distinct({"variants": inputs["variants"]})
    places, lives = block_places(blocks), {}
    places["times"] = "blocks"
    for index, component in enumerate(components):
        places[f"components.{component['name']}"] = f"components[{index}]"
        given = component | taken.get(component["name"], {})
        lives[component["name"]] = {key: given[key] for key in CALCULATED if key in given}
    for index, variant in enumerate(inputs["variants"]):
        place = f"variants[{index}]."
        distinct({"components": components, f"{place}blocks": variant["blocks"]})
        if gates(variant["blocks"]).keys().isdisjoint(gates(blocks)):
            raise Refusal(CHANGES_NOTHING, where=f"{place}blocks[0].name")
        places.update(block_places(variant["blocks"], place))
    data = {
        "components": lives,
        "blocks": gates(blocks),
        "structure": whole(blocks, components),
        "times": times,
        "importance_at": inputs["hours"],
        "operating_share": inputs.get("operating_share", 1.0),
        "variants": [{"name": one["name"], "blocks": gates(one["blocks"])} for one in inputs["variants"]],
    }
    return calculate("structure", data, places)
