"""A saved copy of each example of the studies' own kinds, and one study that draws on the records."""

from analytics.studies.kinds import Example, Inputs, kinds
from analytics.studies.saving import save_example
from analytics.studies.study_kinds import KINDS
from records.accounts.models import User
from zsl.demo.catalogue import EQUIPMENT


def _radios() -> Inputs:
    return {
        "hours": 3,
        "horizon": 1500,
        "components": [
            {"name": name, "law": "recorded_rate", "device_type": EQUIPMENT[name].type}
            for name in ("vhf", "uhf", "tactical")
        ],
        "blocks": [{"name": "radios", "parts": ["main", "tactical"]}, {"name": "main", "parts": ["vhf", "uhf"]}],
        "variants": [
            {"name": "either main radio", "blocks": [{"name": "main", "link": "parallel", "parts": ["vhf", "uhf"]}]}
        ],
    }


def add() -> None:
    analyst = User.objects.get(username="analyst")
    notes = "The failure rates come from the simulated fleet's records."
    save_example(analyst, kinds()["structure"], Example("radios", "Radios on a CSAR mission", notes, _radios))
    for kind in reversed(KINDS):
        for example in kind.examples:
            save_example(analyst, kind, example)
