"""What the simulated fleet is made of. The type names follow the papers; all rates and times are made up."""

from typing import NamedTuple

DEPOT = "Zakład Awioniki"
# unit: {aircraft type: tail numbers}
UNITS = {
    "Eskadra Północ": {"Mi-17": ["0601", "0602", "0603", "0604"], "W-3PL": ["0811", "0819", "0820"]},
    "Eskadra Wschód": {"Mi-24": ["0727", "0728", "0731", "0734"], "Mi-8": ["0627", "0636", "0641"]},
    "Eskadra Południe": {"Mi-8": ["0642", "0655"], "Mi-17": ["0605", "0606"], "W-3PL": ["0901", "0902"]},
}
# Only this type's engines are in the record, so only its flights count starts.
WITH_ENGINES = "W-3PL"
ENGINE = "SILNIK"
ENGINE_POSITIONS = ("silnik lewy", "silnik prawy")
STARTS = "uruchomienia"


class Equipment(NamedTuple):
    type: str
    description: str
    part_number: str
    failures_per_hour: float
    # code: (weight, what the crew reported)
    faults: dict[str, tuple[int, str]]
    position: str


RADIO_FAULTS = {"TX": (3, "Brak nadawania"), "RX": (2, "Słaby odbiór, szumy w słuchawkach")}
# A fault whose code is in MODULES is that module's.
EQUIPMENT = {
    "server": Equipment(
        "SK-1",
        "Serwer komunikacyjny",
        "SYM-100",
        1.0e-3,
        {
            "CP": (6, "Zawieszenie serwera, zanik łączności w locie"),
            "CPIO": (2, "Brak sygnału na wyjściu do radiostacji"),
            "CPP": (2, "Błąd źródła zasilania"),
        },
        "serwer",
    ),
    "vhf": Equipment("RADIO-VHF", "Radiostacja VHF", "SYM-210", 6.0e-4, RADIO_FAULTS, "VHF"),
    "uhf": Equipment("RADIO-UHF", "Radiostacja UHF", "SYM-220", 1.0e-3, RADIO_FAULTS, "UHF"),
    "tactical": Equipment("RADIO-TAC", "Radiostacja taktyczna", "SYM-230", 8.0e-4, RADIO_FAULTS, "taktyczna"),
    "panel": Equipment(
        "PSŁ-1",
        "Pulpit sterowania łącznością",
        "SYM-300",
        3.0e-4,
        {"DISPLAY": (1, "Gasnący wyświetlacz"), "KEYS": (2, "Zacinający się przycisk")},
        "pulpit",
    ),
    "screen": Equipment(
        "MW-1",
        "Monitor wielofunkcyjny",
        "SYM-310",
        4.0e-4,
        {"DISPLAY": (2, "Zanik obrazu"), "KEYS": (1, "Zacinający się przycisk")},
        "pulpit",
    ),
}
# Its crew works the radios from a screen, where the other types have a control panel.
WITH_SCREENS = "W-3PL"
MODULES = {
    "CP": ("Pakiet procesora", "SYM-110"),
    "CPIO": ("Pakiet wejść i wyjść", "SYM-120"),
    "CPP": ("Pakiet zasilania", "SYM-130"),
}
# code: what the depot wrote
REPAIRS = {
    "part-replaced": "Uszkodzony kondensator w filtrze",
    "resoldered": "Pęknięty lut przy złączu",
    "adjusted": "Parametry poza tolerancją",
}


def carried_by(aircraft_type: str) -> list[str]:
    """The keys of the equipment that an aircraft type carries."""
    absent = "panel" if aircraft_type == WITH_SCREENS else "screen"
    return [name for name in EQUIPMENT if name != absent]
