"""A saved copy of every kind's examples, and some studies that draw on the records.

Examples load by name, so these come after all that record events.
"""

from django.utils.translation import gettext as _

from analytics.studies.kinds import Example, Inputs, kinds
from analytics.studies.saving import save_example
from records.accounts.models import User
from zsl.demo.catalogue import EQUIPMENT, UNITS


def _radios() -> Inputs:
    radios, main = _("radios"), _("main radios")
    vhf, uhf, tactical = (EQUIPMENT[name].type for name in ("vhf", "uhf", "tactical"))
    return {
        "hours": 3,
        "horizon": 1500,
        "components": [{"name": name, "law": "recorded_rate", "device_type": name} for name in (vhf, uhf, tactical)],
        "blocks": [{"name": radios, "parts": [main, tactical]}, {"name": main, "parts": [vhf, uhf]}],
        "variants": [
            {"name": _("either main radio"), "blocks": [{"name": main, "link": "parallel", "parts": [vhf, uhf]}]}
        ],
    }


def _radio_check() -> Inputs:
    team = {
        "name": _("ground crew"),
        "size": 2,
        "present": 0.5,
        "callable": [{"share": 0.4, "time": "exponential", "mean": 0.5}],
        "equipment": "levels",
        "device_type": EQUIPMENT["tactical"].type,
        "preparing": [{"share": 1, "times": [{"time": "lognormal", "median": 1, "sigma": 0.3}]}],
    }
    return {"norm": 2, "teams": [team]}


def _flying_plan() -> Inputs:
    return {
        "unit": next(iter(UNITS)),
        "aircraft_type": "Mi-17",
        "inspection": "P-100",
        "monthly_hours": [70, 60, 70, 80, 90, 90],
        "docks": 1,
        "max_hours": 35,
        "time_limit": 3,
    }


def add() -> None:
    analyst = User.objects.get(username="analyst")
    notes = _("The failure rates come from the simulated fleet's records.")
    save_example(analyst, kinds()["structure"], Example("radios", _("Radios on a CSAR mission"), notes, _radios))
    notes = _("The levels of readiness come from the simulated fleet's records. The other numbers are assumed.")
    radio = Example("radio", _("Getting a tactical radio ready"), notes, _radio_check)
    save_example(analyst, kinds()["mobilisation"], radio)
    notes = _("The fleet is simulated. The programme, the one dock and the month for each check are made up.")
    flying = Example("flying", _("Six months of flying on the Mi-17"), notes, _flying_plan)
    save_example(analyst, kinds()["flying-plan"], flying)
    for kind in reversed(kinds().values()):
        for example in kind.examples:
            save_example(analyst, kind, example)
