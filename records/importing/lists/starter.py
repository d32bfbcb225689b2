"""The starter workbook: an empty sheet for each list, and a guide with examples that is never read."""

from typing import IO

import xlsxwriter
from django.utils.translation import gettext as _

from records.accounts.models import Role
from records.importing.counters import site_counters
from records.importing.lists.layouts import LAYOUTS, Field, Layout, Sort, is_polish
from records.importing.lists.reading import GUIDES
from records.planning.bulletins.models import BulletinKind
from records.planning.intervals.models import IntervalKind

GUIDE_COLUMNS = 13
# A column of text keeps the zeros of 007. Hours have no format, so that 1250.5 and 1250:30 can both be typed.
FORMATS = {Sort.TEXT: "@", Sort.IDENTITY: "@", Sort.NAMES: "@", Sort.DATE: "yyyy-mm-dd"}

Example = dict[str, str]


def write_starter(file: IO[bytes]) -> None:
    """Write the workbook in the active language."""
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    _add_guide(book)
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top", "bg_color": "#E8EEF4"})
    for layout in LAYOUTS.values():
        sheet = book.add_worksheet(layout.label)
        sheet.freeze_panes(1, 0)
        sheet.set_row(0, 32)
        for index, (label, field) in enumerate(_columns(layout)):
            sheet.set_column(index, index, 18, book.add_format({"num_format": FORMATS.get(field.sort, "General")}))
            sheet.write_string(0, index, label, heading)
    book.close()


def _columns(layout: Layout) -> list[tuple[str, Field]]:
    counted = [(f"{field.label}: {counter}", field) for counter in site_counters() for field in layout.counted]
    return [*((field.label, field) for field in layout.fields), *counted]


def _add_guide(book: xlsxwriter.Workbook) -> None:
    sheet = book.add_worksheet(GUIDES["pl" if is_polish() else "en"])
    sheet.set_column(0, GUIDE_COLUMNS - 1, 14)
    sheet.hide_gridlines(2)
    title = book.add_format({"bold": True, "font_size": 13})
    prose = book.add_format({"text_wrap": True, "valign": "top"})
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "font_color": "#555555"})
    example = book.add_format({"italic": True, "font_color": "#555555"})
    line = 0
    for name, text in _guidance().items():
        sheet.write_string(line, 0, LAYOUTS[name].label if name else _("Starter workbook"), title)
        sheet.merge_range(line + 1, 0, line + 1, GUIDE_COLUMNS - 1, text, prose)
        sheet.set_row(line + 1, 16 * (len(text) // 170 + 1))
        line += 2
        if rows := examples().get(name):
            fields = [field for field in LAYOUTS[name].fields if any(field.name in row for row in rows)]
            sheet.write_row(line, 0, [field.label for field in fields], heading)
            for number, row in enumerate(rows, line + 1):
                sheet.write_row(number, 0, [row.get(field.name, "") for field in fields], example)
            line += len(rows) + 1
        line += 1


def _guidance() -> dict[str, str]:
    return {
        "": _(
            "Fill in the sheets that you need, and upload the file under Import. Columns that you do not need can stay "
            "empty. You see a preview first, and all is stored or nothing. The examples below are made up, and this "
            "sheet is never imported."
        ),
        "units": _("One row for each unit. Mark the depot that repairs devices: its technicians see every record."),
        "device-types": _("Optional. A type that another sheet names is added by itself, as are aircraft types."),
        "intervals": _(
            "One row for each task of a device type or an aircraft type. The kind is service, maintenance, life limit "
            "or time between overhauls. The first limit to run out decides. For a counter, add a column such as "
            "“Counter: landings”."
        ),
        "bulletins": _(
            "The kind is operational, design or information. With no range of numbers, a bulletin applies to the whole "
            "type. Repeat its number on a further row for another range or revision."
        ),
        "stock": _(
            "One row for each aircraft, and one for each device with the aircraft or parent that it is in, or else its "
            "unit. Give hours since new as at the start of the day, and for each piece of work its date and the hours "
            "since new then. Repeat an item's number on a further row for another task or bulletin. For a counter, add "
            "columns such as “Counter: landings” and “At service: landings”."
        ),
        "users": _(
            "The role is technician, analyst or administrator. Put semicolons between units. Passwords are set "
            "afterwards, under Administration."
        ),
    }


def examples() -> dict[str, list[Example]]:
    """A few rows for each list, by field. Together they make a small site."""
    unit, yes = _("Squadron 1"), _("yes")
    aircraft, device = {"aircraft_type": "Mi-17"}, {"device_type": "SK-1"}
    service = {"service_code": "100H", "service_date": "2025-10-10"}
    yearly = service | {"service_code": "12M"}
    return {
        "units": [{"name": unit}, {"name": _("Avionics depot"), "is_depot": yes}],
        "device-types": [{"name": "SK-1", "part_number": "0412-07"}],
        "intervals": [
            aircraft
            | {"code": "300H", "kind": str(IntervalKind.MAINTENANCE.label), "hours": "300", "includes": "100H"},
            aircraft | {"code": "100H", "kind": str(IntervalKind.MAINTENANCE.label), "hours": "100"},
            device | {"code": "12M", "kind": str(IntervalKind.SERVICE.label), "months": "12", "hours": "100"},
            device | {"code": "LIFE", "kind": str(IntervalKind.LIFE.label), "hours": "3000"},
        ],
        "bulletins": [
            device
            | {"number": "B/12", "title": _("New seal"), "kind": str(BulletinKind.DESIGN.label)}
            | {"issued_on": "2025-03-01", "deadline": "2025-12-31"}
        ],
        "stock": [
            aircraft | service | {"aircraft": "0601", "unit": unit, "hours": "2440", "service_hours": "2400"},
            {"aircraft": "0601", "service_code": "300H", "service_date": "2025-02-14", "service_hours": "2200"},
            device | yearly | {"aircraft": "0601", "serial": "007", "hours": "1060", "service_hours": "1020"},
            device
            | {"serial": "007", "bulletin_number": "B/12", "bulletin_date": "2025-06-02", "bulletin_hours": "950"},
            device | {"serial": "012", "unit": unit, "hours": "0"},
        ],
        "users": [{"username": "technik1", "role": str(Role.TECHNICIAN.label), "units": unit}],
    }
