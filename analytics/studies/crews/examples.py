from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from analytics.studies.kinds import Example, Inputs

ASSUMED = _("All the numbers are assumed, to show the method. Replace them with your own.")


def _helicopter_crew() -> Inputs:
    pilot, rescuer = pgettext("role", "pilot"), pgettext("role", "rescuer")
    duty, action, home = gettext("on duty"), gettext("in action"), gettext("at home in reach")
    ill, leave = pgettext("specialist", "ill"), gettext("on leave")

    def specialist(role: str, actions: int, illnesses: int) -> Inputs:
        sojourns = {duty: 10, action: 3, home: 45, ill: 120, leave: 240}
        trips = [(home, duty, 130), (duty, action, actions), (home, ill, illnesses), (home, leave, 4)]
        return {
            "role": role,
            "states": [
                {"name": name, "available": name in (duty, home), "mean_hours": h} for name, h in sojourns.items()
            ],
            "changes": [
                {"left": left, "entered": entered, "count": count}
                for one, other, count in trips
                for left, entered in [(one, other), (other, one)]
            ],
        }

    return {
        "specialists": [specialist(pilot, 30, 2), specialist(rescuer, 40, 4)],
        "teams": [
            {"name": gettext("pilots"), "need": 2, "size": 4, "role": pilot},
            {"name": gettext("rescuers"), "need": 2, "size": 3, "role": rescuer},
            {"name": gettext("doctors"), "need": 1, "staff": "members", "members": [0.85, 0.7]},
        ],
    }


def _search_and_rescue() -> Inputs:
    pilots, ground, doctors, rescuers = (
        gettext("pilots"),
        gettext("ground crew"),
        gettext("doctors"),
        gettext("rescuers"),
    )
    care = gettext("care on board")
    from_home = {"time": "lognormal", "median": 0.4, "sigma": 0.4}
    preparation = [{"crew": crew, "time": "weibull", "shape": 3, "scale": h} for crew, h in {2: 0.35, 3: 0.25}.items()]
    return {
        "norm": 1.5,
        "target": 0.9,
        "max_size": 8,
        "teams": [
            {"name": pilots, "need": 2, "size": 4, "present": 0.35, "callable": [{"share": 0.5, **from_home}]},
            {
                "name": ground,
                "need": 2,
                "size": 3,
                "present": 0.4,
                "callable": [{"share": 0.45, "time": "exponential", "mean": 0.3}],
                "equipment": "typed",
                "ready": 0.6,
                "preparing": [{"share": 0.38, "times": preparation}],
            },
            {
                "name": doctors,
                "need": 1,
                "staff": "unlike",
                "members": [
                    {
                        "present": 0.3,
                        "callable": [{"share": 0.4, "time": "observed", "observed": [0.3, 0.45, 0.5, 0.8]}],
                    },
                    {"present": 0, "callable": [{"share": 0.6, "time": "fixed", "fixed": 0.6}]},
                ],
            },
            {"name": rescuers, "need": 2, "size": 3, "present": 0.35, "callable": [{"share": 0.5, **from_home}]},
        ],
        "blocks": [
            {"name": gettext("rescue flight"), "link": "series", "parts": [pilots, ground, care]},
            {"name": care, "link": "parallel", "parts": [doctors, rescuers]},
        ],
        "travel": [{"time": "fixed", "fixed": 0.4}],
    }


HELICOPTER_CREW = Example("helicopter", _("Crew of a rescue helicopter"), ASSUMED, _helicopter_crew)
SEARCH_AND_RESCUE = Example("search-and-rescue", _("Search and rescue by helicopter"), ASSUMED, _search_and_rescue)
