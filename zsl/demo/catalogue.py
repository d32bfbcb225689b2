"""What the simulated fleet is made of. The type names follow the papers; all rates and times are made up.

Names that identify something read alike in both languages. Texts are translated when they are recorded.
"""

from typing import NamedTuple

from django.utils.translation import gettext_noop

DEPOT = "Depot"
# unit: {aircraft type: tail numbers}
UNITS = {
    "Alfa": {"Mi-17": ["0601", "0602", "0603", "0604"], "W-3PL": ["0811", "0819", "0820"]},
    "Bravo": {"Mi-24": ["0727", "0728", "0731", "0734"], "Mi-8": ["0627", "0636", "0641"]},
    "Charlie": {"Mi-8": ["0642", "0655"], "Mi-17": ["0605", "0606"], "W-3PL": ["0901", "0902"]},
}
# Only this type's engines are in the record, so only its flights count starts.
WITH_ENGINES = "W-3PL"
ENGINE = "ENG-1"
ENGINE_POSITIONS = ("ENG 1", "ENG 2")
STARTS = "ENG START"


class Equipment(NamedTuple):
    type: str
    description: str
    part_number: str
    failures_per_hour: float
    # code: (weight, what the crew reported)
    faults: dict[str, tuple[int, str]]
    position: str


RADIO_FAULTS = {
    "TX": (3, gettext_noop("No transmission")),
    "RX": (2, gettext_noop("Weak reception, noise in the headset")),
}
# A fault whose code is in MODULES is that module's.
EQUIPMENT = {
    "server": Equipment(
        "SK-1",
        gettext_noop("Communication server"),
        "SYM-100",
        1.0e-3,
        {
            "CP": (6, gettext_noop("Server hung, contact lost in flight")),
            "CPIO": (2, gettext_noop("No signal at the output to the radio")),
            "CPP": (2, gettext_noop("Power supply error")),
        },
        "SRV",
    ),
    "vhf": Equipment("RADIO-VHF", gettext_noop("VHF radio set"), "SYM-210", 6.0e-4, RADIO_FAULTS, "VHF"),
    "uhf": Equipment("RADIO-UHF", gettext_noop("UHF radio set"), "SYM-220", 1.0e-3, RADIO_FAULTS, "UHF"),
    "tactical": Equipment("RADIO-TAC", gettext_noop("Tactical radio set"), "SYM-230", 8.0e-4, RADIO_FAULTS, "TAC"),
    "panel": Equipment(
        "PSŁ-1",
        gettext_noop("Communication control panel"),
        "SYM-300",
        3.0e-4,
        {"DISPLAY": (1, gettext_noop("Display goes dark")), "KEYS": (2, gettext_noop("Sticking key"))},
        "CTRL",
    ),
    "screen": Equipment(
        "MW-1",
        gettext_noop("Multifunction display"),
        "SYM-310",
        4.0e-4,
        {"DISPLAY": (2, gettext_noop("Picture drops out")), "KEYS": (1, gettext_noop("Sticking key"))},
        "CTRL",
    ),
}
# Its crew works the radios from a screen, where the other types have a control panel.
WITH_SCREENS = "W-3PL"
MODULES = {
    "CP": (gettext_noop("Processor module"), "SYM-110"),
    "CPIO": (gettext_noop("Input and output module"), "SYM-120"),
    "CPP": (gettext_noop("Power supply module"), "SYM-130"),
}
# code: what the depot wrote
REPAIRS = {
    "part-replaced": gettext_noop("Faulty capacitor in the filter"),
    "resoldered": gettext_noop("Cracked solder joint at the connector"),
    "adjusted": gettext_noop("Readings out of tolerance"),
}


def carried_by(aircraft_type: str) -> list[str]:
    """The keys of the equipment that an aircraft type carries."""
    absent = "panel" if aircraft_type == WITH_SCREENS else "screen"
    return [name for name in EQUIPMENT if name != absent]
