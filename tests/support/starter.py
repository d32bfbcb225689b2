"""The starter workbook as a user fills it in."""

import openpyxl
from django.utils import translation

from records.importing.lists.layouts import LAYOUTS
from records.importing.lists.starter import examples


def fill_in(blank, path, language, **more):
    """Copy the guide's examples to the sheets of a downloaded workbook, with `more` rows by list."""
    book = openpyxl.load_workbook(blank)
    with translation.override(language):
        for name, rows in examples().items():
            layout = LAYOUTS[name]
            for row in [*rows, *more.get(name, ())]:
                book[layout.label].append([row.get(field.name) for field in layout.fields])
    book.save(path)
    return path
