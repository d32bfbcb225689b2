"""The Polish and English words that files use for headings and kinds."""

from functools import cache

from django.utils import translation
from django.utils.translation import pgettext_lazy

from records.importing.counters import counter_heading, counter_named
from records.importing.headings import plain
from records.importing.mapping import ROTATION, SKIP
from records.journal.kinds import Kind

# What a column can be read as: a field of an event, or one of the last four.
TARGETS = {
    "kind": pgettext_lazy("heading", "Kind"),
    "start": pgettext_lazy("heading", "Start"),
    "end": pgettext_lazy("heading", "End"),
    "aircraft": pgettext_lazy("heading", "Aircraft"),
    "aircraft_type": pgettext_lazy("heading", "Aircraft type"),
    "device_type": pgettext_lazy("heading", "Device type"),
    "serial": pgettext_lazy("heading", "Serial number"),
    "position": pgettext_lazy("heading", "Position"),
    "parent_type": pgettext_lazy("heading", "Parent type"),
    "parent_serial": pgettext_lazy("heading", "Parent serial"),
    "unit": pgettext_lazy("heading", "Unit"),
    "hours": pgettext_lazy("heading", "Hours"),
    "flights": pgettext_lazy("heading", "Flights"),
    "code": pgettext_lazy("heading", "Code"),
    "reference": pgettext_lazy("heading", "Reference"),
    "description": pgettext_lazy("heading", "Description"),
    "untimed": pgettext_lazy("heading", "Untimed flight"),
    "approver": pgettext_lazy("heading", "Approver"),
    "barred_missions": pgettext_lazy("heading", "Barred missions"),
    "start_time": pgettext_lazy("heading", "Start time"),
    "end_time": pgettext_lazy("heading", "End time"),
    "duration": pgettext_lazy("heading", "Duration in hours"),
    "minutes": pgettext_lazy("heading", "Duration in minutes"),
}
PLACES = "place, location, miejsce, miejsce zabudowy, miejsce eksploatacji"
# Beside each target's own name and its label in both languages.
HEADINGS = {
    "kind": "event, event kind, event type, rodzaj, rodzaj zdarzenia, typ zdarzenia, zdarzenie",
    "start": "from, date, start date, date from, started, od, data, data od, data początku, data rozpoczęcia, "
    "rozpoczęcie, data zdarzenia",
    "end": "to, until, end date, date to, ended, do, data do, data końca, data zakończenia, zakończenie",
    "aircraft": "tail, tail number, tail no, registration, numer boczny, nr boczny, nr sp, statek powietrzny, "
    f"śmigłowiec, {PLACES}",
    "aircraft_type": "typ statku powietrznego, typ statku, typ śmigłowca, typ samolotu",
    "device_type": "equipment type, typ urządzenia, rodzaj urządzenia, rodzaj agregatu",
    "serial": "serial no, s/n, nr fabryczny, nr fabr, numer fabryczny, numer seryjny, nr seryjny, numer urządzenia, "
    "numer agregatu",
    "position": "slot, gniazdo",
    "parent_type": "parent device type, typ nadrzędny, typ nadrzędnego, typ urządzenia nadrzędnego",
    "parent_serial": "parent serial number, numer nadrzędny, nr nadrzędny, numer nadrzędnego, "
    "numer urządzenia nadrzędnego",
    "unit": "jw, jednostka wojskowa",
    "hours": "flight hours, hours run, nalot, nalot h, godziny, liczba godzin, czas pracy",
    "flights": "sorties, number of flights, loty, liczba lotów",
    "code": "reason, przyczyna, kod uszkodzenia",
    "reference": "ref, document, dokument, nr dokumentu, numer dokumentu, odnośnik",
    "description": "notes, note, remarks, comment, comments, uwagi, komentarz",
    "start_time": "time, time from, godzina, godz, godzina od, godzina początku, godzina startu, czas rozpoczęcia",
    "end_time": "time to, godzina do, godzina końca, godzina lądowania, czas zakończenia",
}
# These are read only where no other column gives the start, or the length. Beside one they repeat it.
DATE_PARTS = {
    "year": frozenset({"year", "rok"}),
    "month": frozenset({"month", "period", "miesiac", "mc", "okres"}),
    "day": frozenset({"day", "dzien"}),
}
LENGTHS = frozenset(
    {"flighttime", "totaltime", "airtime", "flightduration", "totalduration", "czaslotu", "czastrwania", "czas"}
)
CLOCKS = {
    "start_time": frozenset({"takeoff", "takeofftime", "departuretime", "czasstartu", "godzstartu"}),
    "end_time": frozenset({"landing", "landingtime", "arrivaltime", "ladowanie", "czasladowania", "godzladowania"}),
}
UNITS = {
    "seconds": pgettext_lazy("read as", "seconds"),
    "minutes": pgettext_lazy("read as", "minutes"),
    "hours": pgettext_lazy("read as", "hours"),
    "hours.minutes": pgettext_lazy("read as", "hours and minutes"),
    "days": pgettext_lazy("read as", "days"),
}
# What the cells of a cross table can be, beside a counter.
AMOUNTS = {"hours": UNITS["hours"], "minutes": UNITS["minutes"], "flights": pgettext_lazy("read as", "flights")}
KINDS = {
    "receive": "received, przyjęto, przychód",
    "transfer": "transferred, przekazano, przeniesienie",
    "install": "installed, fitted, montaż, instalacja, zabudowano",
    "remove": "removed, demontaż, wybudowano",
    "flight": "sortie, wylot",
    "usage": "nalot",
    "failure": "failed, fault, awaria",
    "defect": "usterka, niesprawność, snag",
    "deferral": "deferred, odroczono, odroczenie usterki, odroczenie niesprawności",
    "rectification": "rectified, usprawnienie, usunięto usterkę, usunięcie usterki, usunięcie niesprawności",
    "release": "released, dopuszczenie, dopuszczenie do eksploatacji",
    "diagnosis": "diagnostyka, diagnoza",
    "repair": "repaired",
    "retire": "retired, wycofano, kasacja",
    "bulletin": "biuletyn",
    "manufacture": "manufactured, made, date of manufacture, wyprodukowano, wyprodukowanie, data produkcji",
    "overhaul": "overhauled, remont główny, remont kapitalny, naprawa główna, wyremontowano",
    "extension": "extended, life extension, przedłużenie, przedłużono",
    "renumber": "renumbered, renumbering, nowy numer, przenumerowanie",
    "merge": "merged, scalono",
    "modification": "modified, modernizacja, zmodyfikowano",
    ROTATION: "rotacja",
    SKIP: "",
}


def _words(labels: dict[str, object], others: dict[str, str]) -> dict[str, str]:
    words = {plain(word): name for name, listed in others.items() for word in (name, *listed.split(",")) if word}
    for language in "en", "pl":
        with translation.override(language):
            words |= {plain(word): name for name, shown in labels.items() for word in (name, str(shown))}
    return words


def label(target: str) -> str:
    """What a target is called on a page."""
    if counter := counter_named(target):
        return counter_heading(counter)
    return str(TARGETS.get(target, target))


@cache
def headings() -> dict[str, str]:
    """The target of each `plain` heading."""
    return _words(dict(TARGETS), HEADINGS)


def spare_headings() -> set[str]:
    """The `plain` headings that are read only where no other column says the same."""
    return set(LENGTHS).union(*DATE_PARTS.values(), *CLOCKS.values())


@cache
def kinds() -> dict[str, str]:
    """The kind for each `plain` word."""
    return _words({kind.value: kind.label for kind in Kind}, KINDS)
