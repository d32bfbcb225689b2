from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.studies.kinds import Example, Inputs

FROM_THE_PAPER = {"COM_UHF", "COM_SAT", "RES_POD", "RES_ZAP"}
REPAIR_HOURS = 24
# name: failures per hour, kilograms, watts, cost
COMPONENTS = {
    "COM_UHF": (1e-3, 2.5, 60, 40),
    "COM_SAT": (5e-4, 4, 90, 120),
    "NAV": (2e-4, 3, 35, 150),
    "AUT": (2e-4, 5, 80, 200),
    "PIS": (1e-4, 120, 400, 600),
    "MAG": (5e-5, 15, 120, 30),
    "POD": (2e-4, 25, 300, 80),
    "RES_POD": (1e-3, 3.5, 25, 35),
    "RES_ZAP": (1e-3, 3.5, 25, 35),
    "ZAB": (3e-4, 18, 150, 250),
}


def _medical_module() -> Inputs:
    def block(name: str, link: str, *parts: str) -> Inputs:
        return {"name": name, "link": link, "parts": list(parts)}

    platform, container = gettext("air platform"), gettext("medical container")
    links, respirators = block("COM", "parallel", "COM_SAT", "COM_UHF"), block("RES", "parallel", "RES_POD", "RES_ZAP")
    return {
        "hours": 100,
        "horizon": 2000,
        "operating_share": 0.1,
        "components": [
            {"name": name, "assumed": name not in FROM_THE_PAPER, "repair_hours": REPAIR_HOURS}
            | dict(zip(("rate", "mass", "power", "cost"), figures, strict=True))
            for name, figures in COMPONENTS.items()
        ],
        "blocks": [
            block(gettext("medical module"), "series", platform, container),
            block(platform, "series", "COM", "NAV", "AUT", "PIS"),
            block(container, "series", "MAG", "POD", "RES", "ZAB"),
            block("COM", "series", "COM_UHF"),
            block("RES", "series", "RES_POD"),
        ],
        "variants": [
            {"name": gettext("second link"), "blocks": [links]},
            {"name": gettext("second respirator"), "blocks": [respirators]},
            {"name": gettext("second link and respirator"), "blocks": [links, respirators]},
        ],
    }


MEDICAL_MODULE = Example(
    "medical-module",
    _("Mobile medical module"),
    _(
        "An unmanned air platform (COM links, NAV navigation, AUT flight control, PIS propulsion) with a medical "
        "container (MAG medicines and blood, POD hoist, RES respirators, ZAB treatment), after the paper by "
        "Szelmanowski and others. It gives rates only for the links and the respirators. The other rates are assumed, "
        "as are all masses (kg), powers (W), costs, down times and the share of time in operation."
    ),
    _medical_module,
)
