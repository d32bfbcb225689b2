"""Tables as downloads."""

import tempfile
from collections.abc import Sequence
from itertools import chain

from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from records.common.files.tables import Table
from records.common.files.writers import csv_chunks, write_xlsx

FORMATS = ("csv", "xlsx")
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def download(tables: Sequence[Table], name: str, extension: str) -> HttpResponseBase:
    """A workbook of all the tables, or a CSV of the first."""
    filename = f"{name}.{extension}"
    if extension == "xlsx":
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        write_xlsx(tables, file)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=filename, content_type=XLSX)
    # Without the byte-order mark, Excel garbles Polish letters.
    response = StreamingHttpResponse(chain(["\ufeff"], csv_chunks(tables[0])), content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, filename) or "attachment"
    return response
