"""Small workbooks for the readers' tests."""

from datetime import date
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

ODS = "application/vnd.oasis.opendocument.spreadsheet"
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "manifest")
)


def xlsx(path, rows=(), formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in (sheets or {"Sheet": rows}).items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
        for place, code in (formats or {}).items():
            sheet[place].number_format = code
    book.save(path)
    return path


def _ods_cell(value):
    if isinstance(value, date):
        # As LibreOffice does, a midnight is saved as a date.
        stamp = value.isoformat().removesuffix("T00:00:00")
        return f'<table:table-cell office:value-type="date" office:date-value="{stamp}"/>'
    if isinstance(value, int | float):
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
    if not value:
        return "<table:table-cell/>"
    return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'


def ods(path, rows=(), xml=""):
    xml += "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
    table = f'<office:spreadsheet><table:table table:name="Sheet">{xml}</table:table></office:spreadsheet>'
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", ODS)
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {SPACES}/>")
        content = f"<office:document-content {SPACES}><office:body>{table}</office:body></office:document-content>"
        archive.writestr("content.xml", content)
    return path
