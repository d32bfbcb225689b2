"""The columns of each list. Headings are a file format, so both languages stand here and not among the translations."""

from enum import Enum
from typing import NamedTuple

from django.utils.functional import Promise
from django.utils.translation import get_language, pgettext_lazy

from records.importing.headings import plain

STARTER = "starter"


class Sort(Enum):
    """What a column's cells hold."""

    TEXT = "text"
    # A serial, a tail number or a code, which a spreadsheet may have spoilt by taking it for a number.
    IDENTITY = "identity"
    NAMES = "names"
    DATE = "date"
    HOURS = "hours"
    WHOLE = "whole"
    AMOUNT = "amount"
    YES = "yes"


class Field(NamedTuple):
    """One column. `others` are further headings that are recognised, with semicolons between."""

    name: str
    sort: Sort
    english: str
    polish: str
    others: str = ""

    @property
    def label(self) -> str:
        """Its heading in the active language."""
        return self.polish if is_polish() else self.english

    @property
    def spellings(self) -> set[str]:
        """Every heading that means it, in `plain` form."""
        return set(map(plain, [self.name, self.english, self.polish, *self.others.split(";")])) - {""}


class Layout(NamedTuple):
    """One list. Each of `counted` heads a column for every counter, as in “Counter: landings”."""

    name: str
    english: str
    polish: str
    fields: tuple[Field, ...]
    counted: tuple[Field, ...] = ()
    also_named: str = ""

    @property
    def label(self) -> str:
        """The name of its sheet in the active language."""
        return self.polish if is_polish() else self.english

    @property
    def headings(self) -> dict[str, Field]:
        """Its fields by each `plain` heading."""
        return {spelling: field for field in self.fields for spelling in field.spellings}


def is_polish() -> bool:
    """Whether the active language is."""
    return (get_language() or "").startswith("pl")


DEVICE_TYPE = Field("device_type", Sort.TEXT, "Device type", "Typ agregatu", "Type;Typ;Typ urządzenia")
AIRCRAFT_TYPE = Field("aircraft_type", Sort.TEXT, "Aircraft type", "Typ SP", "Typ statku powietrznego")
DESCRIPTION = Field("description", Sort.TEXT, "Description", "Opis", "Remarks;Notes;Uwagi")
COUNTER = Field("counts", Sort.AMOUNT, "Counter", "Licznik", "Count")

UNITS = Layout("units", "Units", "Jednostki", (
    Field("name", Sort.TEXT, "Unit", "Jednostka", "Nazwa;Nazwa jednostki"),
    Field("is_depot", Sort.YES, "Is the depot", "Jest zakładem", "Depot;Zakład;Zakład remontowy"),
))  # fmt: skip

DEVICE_TYPES = Layout("device-types", "Device types", "Typy agregatów", (
    Field("name", Sort.TEXT, "Device type", "Typ agregatu", "Type;Typ;Typ urządzenia;Nazwa"),
    DESCRIPTION,
    Field("part_number", Sort.IDENTITY, "Part number", "Numer części", "P/N;Nr części;Numer katalogowy"),
    Field("clock", Sort.TEXT, "Failures are counted against", "Podstawa liczenia uszkodzeń", "Zegar"),
), also_named="Typy urządzeń")  # fmt: skip

INTERVALS = Layout("intervals", "Intervals", "Obsługi i resursy", (
    DEVICE_TYPE,
    AIRCRAFT_TYPE,
    Field("code", Sort.IDENTITY, "Code", "Kod", "Task code;Kod obsługi"),
    Field("name", Sort.TEXT, "Name", "Nazwa", "Task;Nazwa obsługi"),
    Field("kind", Sort.TEXT, "Kind", "Rodzaj"),
    Field("months", Sort.WHOLE, "Months", "Miesiące", "Miesięcy"),
    Field("days", Sort.WHOLE, "Days", "Dni"),
    Field("hours", Sort.HOURS, "Hours", "Nalot", "Flight hours;FH;Godziny;Godziny lotu"),
    Field("flights", Sort.WHOLE, "Flights", "Loty", "Liczba lotów"),
    Field("is_main", Sort.YES, "Main service", "Obsługa główna"),
    Field("includes", Sort.NAMES, "Includes", "Obejmuje", "Zawiera"),
    Field("tolerance_days", Sort.WHOLE, "Tolerance in days", "Tolerancja w dniach", "Tolerancja dni"),
    Field("tolerance_hours", Sort.HOURS, "Tolerance in hours", "Tolerancja w godzinach", "Tolerancja nalotu"),
    Field("tolerance_flights", Sort.WHOLE, "Tolerance in flights", "Tolerancja w lotach", "Tolerancja lotów"),
    Field("tolerance_rule", Sort.TEXT, "Tolerance rule", "Zasada tolerancji"),
    Field("end_of_month", Sort.YES, "To the end of the month", "Do końca miesiąca"),
    Field("advisory", Sort.YES, "Advisory", "Zalecana"),
    Field("needs_signed_card", Sort.YES, "Needs a signed work card", "Wymaga podpisanej karty"),
    Field("needs_depot", Sort.YES, "Needs the depot", "Wymaga zakładu"),
    Field("active", Sort.YES, "In use", "W użyciu"),
), (COUNTER,))  # fmt: skip

BULLETINS = Layout("bulletins", "Bulletins", "Biuletyny", (
    Field("number", Sort.IDENTITY, "Number", "Numer", "Bulletin;Biuletyn;Numer biuletynu;Nr biuletynu"),
    Field("title", Sort.TEXT, "Title", "Tytuł", "Name;Nazwa"),
    Field("kind", Sort.TEXT, "Kind", "Rodzaj"),
    Field("code", Sort.IDENTITY, "Revision", "Wydanie", "Rewizja;Zmiana"),
    Field("issued_on", Sort.DATE, "Issued", "Data wydania", "Date of issue"),
    DEVICE_TYPE,
    AIRCRAFT_TYPE,
    Field("serial_from", Sort.IDENTITY, "From number", "Od numeru", "From serial"),
    Field("serial_to", Sort.IDENTITY, "To number", "Do numeru", "To serial"),
    Field("deadline", Sort.DATE, "Deadline", "Termin", "Termin wykonania"),
    Field("hours", Sort.HOURS, "Within hours", "Limit nalotu", "Nalot"),
    Field("flights", Sort.WHOLE, "Within flights", "Limit lotów", "Loty"),
    Field("since_new", Sort.YES, "Counted since new", "Liczone od nowości"),
    Field("repeat_months", Sort.WHOLE, "Repeat after months", "Powtarzać co miesięcy"),
    Field("repeat_days", Sort.WHOLE, "Repeat after days", "Powtarzać co dni"),
    Field("repeat_hours", Sort.HOURS, "Repeat after hours", "Powtarzać co godzin"),
    Field("repeat_flights", Sort.WHOLE, "Repeat after flights", "Powtarzać co lotów"),
    Field("terminated_by", Sort.IDENTITY, "Terminating bulletin", "Biuletyn kończący"),
    Field("repeats_work", Sort.YES, "Work must be done again", "Wymaga ponownego wykonania"),
    Field("withdrawn", Sort.YES, "Withdrawn", "Wycofany"),
    DESCRIPTION,
), (COUNTER, Field("repeat_counts", Sort.AMOUNT, "Repeat after", "Powtarzać co")))  # fmt: skip

STOCK = Layout("stock", "Stock", "Stan sprzętu", (
    Field("aircraft", Sort.IDENTITY, "Tail number", "Numer SP", "Tail;SP;Statek powietrzny;Numer boczny;Nr boczny"),
    AIRCRAFT_TYPE,
    DEVICE_TYPE,
    Field("serial", Sort.IDENTITY, "Serial number", "Numer fabryczny", "S/N;Nr fabryczny;Nr fabr.;Numer seryjny"),
    Field("unit", Sort.TEXT, "Unit", "Jednostka"),
    Field("position", Sort.TEXT, "Position", "Pozycja", "Miejsce zabudowy"),
    Field("parent_type", Sort.TEXT, "Parent type", "Typ agregatu nadrzędnego", "Typ urządzenia nadrzędnego"),
    Field("parent_serial", Sort.IDENTITY, "Parent serial", "Numer agregatu nadrzędnego",
          "Numer urządzenia nadrzędnego"),
    Field("start", Sort.DATE, "As of", "Stan na dzień", "As at;Stan na"),
    Field("hours", Sort.HOURS, "Hours", "Nalot", "TSN;Hours since new;Total hours;Nalot od nowości;Nalot całkowity"),
    Field("flights", Sort.WHOLE, "Flights", "Loty", "Flights since new;Liczba lotów"),
    Field("failed", Sort.YES, "Unserviceable", "Niesprawny", "Niesprawne"),
    Field("made", Sort.DATE, "Date of manufacture", "Data produkcji", "Manufactured"),
    Field("overhaul_date", Sort.DATE, "Last overhaul", "Data ostatniego remontu", "Ostatni remont;Data remontu"),
    Field("overhaul_hours", Sort.HOURS, "Hours at overhaul", "Nalot przy remoncie"),
    Field("since_overhaul", Sort.HOURS, "Hours since overhaul", "Nalot po remoncie", "TSO;Nalot od remontu"),
    Field("overhaul_flights", Sort.WHOLE, "Flights at overhaul", "Loty przy remoncie"),
    Field("service_code", Sort.IDENTITY, "Task code", "Kod obsługi", "Task;Code;Kod"),
    Field("service_date", Sort.DATE, "Last service", "Data ostatniej obsługi", "Last done;Ostatnia obsługa"),
    Field("service_hours", Sort.HOURS, "Hours at service", "Nalot przy obsłudze"),
    Field("service_flights", Sort.WHOLE, "Flights at service", "Loty przy obsłudze"),
    Field("bulletin_number", Sort.IDENTITY, "Bulletin", "Biuletyn", "Numer biuletynu"),
    Field("bulletin_code", Sort.IDENTITY, "Bulletin revision", "Wydanie biuletynu", "Revision;Wydanie"),
    Field("bulletin_date", Sort.DATE, "Bulletin done on", "Data wykonania biuletynu"),
    Field("bulletin_hours", Sort.HOURS, "Hours at bulletin", "Nalot przy biuletynie"),
    Field("bulletin_flights", Sort.WHOLE, "Flights at bulletin", "Loty przy biuletynie"),
    DESCRIPTION,
), (
    COUNTER,
    Field("overhaul_counts", Sort.AMOUNT, "At overhaul", "Przy remoncie"),
    Field("service_counts", Sort.AMOUNT, "At service", "Przy obsłudze"),
    Field("bulletin_counts", Sort.AMOUNT, "At bulletin", "Przy biuletynie"),
))  # fmt: skip

USERS = Layout("users", "Users", "Użytkownicy", (
    Field("username", Sort.IDENTITY, "Username", "Nazwa użytkownika", "Login;User;Użytkownik"),
    Field("full_name", Sort.TEXT, "Full name", "Imię i nazwisko", "Name"),
    Field("role", Sort.TEXT, "Role", "Rola"),
    Field("units", Sort.NAMES, "Units", "Jednostki", "Unit;Jednostka"),
    Field("is_active", Sort.YES, "Active", "Aktywny"),
))  # fmt: skip

# In the order in which they are stored, as each may name what an earlier one brings.
LAYOUTS = {layout.name: layout for layout in (UNITS, DEVICE_TYPES, INTERVALS, BULLETINS, STOCK, USERS)}

# What a file can hold in place of events.
CONTENTS: dict[str, str | Promise] = {
    STARTER: pgettext_lazy("list", "the starter workbook"),
    "stock": pgettext_lazy("list", "a stock list"),
    "intervals": pgettext_lazy("list", "intervals and life limits"),
    "bulletins": pgettext_lazy("list", "bulletins"),
    "device-types": pgettext_lazy("list", "device types"),
    "units": pgettext_lazy("list", "units"),
    "users": pgettext_lazy("list", "users"),
}
