"""Reads an events file: CSV in UTF-8, headed by the journal's field names."""

import csv
from operator import itemgetter
from pathlib import Path

from django.utils.translation import gettext as _

from records.errors import Refused
from records.files.cells import restored
from records.journal.entries import FIELDS
from records.journal.parsing import Batch
from records.journal.problems import JournalError, Problem


def read_events(path: Path) -> Batch:
    batch = Batch()
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file, strict=True)
            headings = [heading.strip().lower() for heading in next(reader, [])]
            pick, width, line = itemgetter(*_places(headings)), len(headings), reader.line_num + 1
            for row in reader:
                if len(row) == width and any(row):
                    row.append("")
                    batch.add(line, [restored(cell) for cell in pick(row)] if "'" in "".join(row) else pick(row))
                elif any(row):
                    message = _("The row has %(found)s cells, but there are %(wanted)s headings.")
                    batch.refuse(Problem(line, "ragged_row", message % {"found": len(row), "wanted": width}))
                line = reader.line_num + 1
    except OSError as error:
        raise Refused(_("Cannot read %(path)s: %(cause)s") % {"path": path, "cause": error.strerror}) from None
    except UnicodeDecodeError:
        raise Refused(_("%(path)s is not text in UTF-8.") % {"path": path}) from None
    except csv.Error as error:
        raise JournalError(
            [Problem(reader.line_num, "bad_csv", _("This is not CSV: %(cause)s") % {"cause": error})]
        ) from None
    return batch


def _places(headings: list[str]) -> list[int]:
    """Where each field stands in a row; one that the file lacks is read from an empty cell after the last."""
    faults = [(name, _("An event has no such field.")) for name in headings if name not in FIELDS]
    faults += [(name, _("Two columns have this heading.")) for name in FIELDS if headings.count(name) > 1]
    faults += [(name, _("The file needs this column.")) for name in ("kind", "start") if name not in headings]
    if faults:
        raise JournalError(Problem(1, "bad_heading", message, name[:40]) for name, message in faults)
    return [headings.index(name) if name in headings else len(headings) for name in FIELDS]
