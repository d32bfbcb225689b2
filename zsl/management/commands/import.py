from argparse import ArgumentParser
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, get_args

from django.conf import settings

from records.accounts.models import User
from records.common.files.formats import formatted
from records.errors import Refused
from records.importing import limits, running, sheets, voiding
from records.importing.dates import ORDERS
from records.importing.effects import Effect
from records.importing.lines import listed
from records.importing.lists.layouts import CONTENTS
from records.importing.lists.saving import Change
from records.importing.mapping import Mapping, SheetField
from records.journal.models import Submission
from zsl.management.base import SiteCommand

# Options that are keys of a mapping too, and override them.
ANSWERS: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME"},
    "all_sheets": {"action": "store_true", "default": None, "help": "read every sheet that has known headings"},
    "sheet_name": {"choices": get_args(SheetField), "metavar": "FIELD", "help": "what a sheet's name gives"},
    "encoding": {"metavar": "NAME", "help": "such as windows-1250"},
    "separator": {"metavar": "CHARACTER"},
    "heading_line": {"metavar": "N", "type": int, "help": "0 for a file with no headings"},
    "last_line": {"metavar": "N", "type": int, "help": "read no further"},
    "stop_at": {"metavar": "TEXT", "help": "stop at the first row that begins so"},
    "time_zone": {"metavar": "ZONE", "help": "of times with no offset; the default is the site's"},
    "date_order": {"choices": list(ORDERS)},
    "decimal": {"choices": ["point", "comma"], "help": "what the mark in 1.234 or 1,234 is"},
    "bare_end": {"choices": ["midnight", "end-of-day"], "help": "what a workbook's end with no time means"},
    "numeric_serials": {"choices": ["as-shown"], "help": "accept serials that a workbook holds as numbers"},
    "until": {"metavar": "DATE", "help": "the day up to which an open rotation's hours are counted"},
    "one_date": {"choices": ["finished", "ongoing"], "help": "what work with a date and no end is"},
    "year": {"type": int, "help": "of months that are written without one"},
    "amounts": {"metavar": "WHAT", "help": "a cross table's cells: hours, minutes, flights or count:NAME"},
    "skip_refused": {"action": "store_true", "default": None, "help": "leave refused lines out, and list them"},
    "ignore": {"metavar": "HEADING", "action": "append", "help": "leave a column unread"},
    "different": {
        "metavar": "NAME",
        "action": "append",
        "help": "receive it although it looks like another; * for all",
    },
}


class Command(SiteCommand):
    help = "Record the events or the lists of a CSV, TSV, XLSX, XLS or ODS file: all of them, or none."
    # Without a broker there is nobody to tell of the new events.
    uses_tasks = bool(settings.REDIS_URL)
    needs_own_zone = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, nargs="?")
        parser.add_argument("--as", dest="holds", choices=list(CONTENTS), help="the list that it holds, if not events")
        parser.add_argument("--dry-run", action="store_true", help="check the file and store nothing")
        parser.add_argument(
            "--in-parts",
            action="store_true",
            help="check it whole, then store it in short submissions; run it again to resume",
        )
        parser.add_argument("--mapping", type=Path, metavar="FILE", help="JSON that says how columns become events")
        parser.add_argument("--set", action="append", default=[], metavar="FIELD=VALUE", help="the same in every row")
        parser.add_argument("--receive", metavar="UNIT", help="receive unknown aircraft and devices into this unit")
        for name, described in ANSWERS.items():
            parser.add_argument("--" + name.replace("_", "-"), **described)
        parser.add_argument("--void", type=int, metavar="SUBMISSION", help="void a whole import instead")
        parser.add_argument("--reason", default="", help="why it is voided")

    def handle(self, *, file: Path | None, void: int | None, dry_run: bool, in_parts: bool, **options: Any) -> None:
        if (file is None) == (void is None) or ((dry_run or in_parts) and not file):
            raise Refused("Give either a FILE, or --void SUBMISSION with --reason.")
        if not file:
            self._void(void or 0, options["reason"])
        elif in_parts and not dry_run:
            self._import_in_parts(file, _mapping(options))
        else:
            self._import(file, _mapping(options), dry_run)

    def _import(self, file: Path, mapping: Mapping, dry_run: bool) -> None:
        attempt = running.import_file(User.operator(), file, mapping, dry_run=dry_run)
        submission = attempt.receipt.submission
        self._tell(attempt, mapping, f" as submission {submission}" if submission else "", dry_run)

    def _import_in_parts(self, file: Path, mapping: Mapping) -> None:
        attempt, item = running.import_in_parts(User.operator(), file, mapping, partial(self.progress, "Storing"))
        submissions = item.submissions
        where = f" as submission {submissions[0]}" if submissions else ""
        if len(submissions) > 1:
            where = f" in {len(submissions)} parts, from submission {submissions[0]} to {submissions[-1]}"
        self._tell(attempt, mapping, where, dry_run=False)

    def _tell(self, attempt: running.Attempt, mapping: Mapping, where: str, dry_run: bool) -> None:
        reading, receipt, skipped, effect, changes = attempt
        done = "Would store" if dry_run else "Stored"
        if mapping.holds:
            self._show_changes(done, changes)
        if not mapping.holds or receipt.stored:
            self.stdout.write(f"{done} {receipt.stored} events{where}; skipped {receipt.skipped} already recorded.")
        if reading.left_out and (mapping.events or mapping.only):
            self.stdout.write(f"The mapping leaves out {reading.left_out} of {reading.rows} rows.")
        elif reading.left_out:
            self.stdout.write(f"Left out {reading.left_out} of {reading.rows} rows.")
        if skipped:
            self.stdout.write(f"Refused lines left out: {len({problem.line for problem in skipped})}")
        for problem in skipped:
            self.stdout.write(f"  {problem}")
        for catalogue, names in receipt.created.items():
            if names:
                self.stdout.write(f"New {catalogue.replace('_', ' ')}: {', '.join(names)}")
        for note in reading.notes.values():
            self.stdout.write(note)
        if dry_run and receipt.received:
            names = [" ".join(name).strip() for name in receipt.received]
            self.stdout.write(f"New aircraft and devices: {listed(names)}")
        if effect:
            self._show(effect)
        elif dry_run:
            self.stdout.write("The file is too large for its effect to be worked out.")

    def _show_changes(self, done: str, changes: Sequence[Change]) -> None:
        self.stdout.write(f"{done} {len(changes)} new or changed entries.")
        for what, name, change in sheets.changes(changes).rows:
            self.stdout.write(f"  {what} {name}: {change}")

    def _show(self, effect: Effect) -> None:
        for table, more in sheets.effect_tables(effect):
            self.stdout.write(f"{table.title} ({', '.join(str(column.label).lower() for column in table.columns)}):")
            for row in table.rows:
                cells = [formatted(cell, column.style) for cell, column in zip(row, table.columns, strict=True)]
                self.stdout.write(f"  {'  '.join(cells)}")
            if more:
                self.stdout.write(f"  …and {more} more")

    def _void(self, number: int, reason: str) -> None:
        submission = Submission.objects.filter(number=number, source="import", stored__gt=0).first()
        if not submission:
            raise Refused(f"Submission {number} is not an import.")
        receipt = voiding.void(User.operator(), submission, reason)
        self.stdout.write(f"Voided {receipt.amended} events as submission {receipt.submission}.")


def _mapping(options: dict[str, Any]) -> Mapping:
    mapping = Mapping()
    if path := options["mapping"]:
        try:
            with path.open("rb") as file:
                mapping = Mapping.from_json(file.read(limits.MAPPING_BYTES + 1))
        except OSError as error:
            raise Refused(f"Cannot read {path}: {error.strerror}") from None
    if not all("=" in pair for pair in options["set"]):
        raise Refused("--set takes FIELD=VALUE, such as serial=007.")
    keys = {name: options[name] for name in (*ANSWERS, "holds") if options[name] not in (None, "")}
    keys["constants"] = mapping.constants | dict(pair.split("=", 1) for pair in options["set"])
    if options["receive"]:
        keys["receive"] = mapping.data().get("receive", {}) | {"unit": {"value": options["receive"]}}
    mapping = mapping.changed(**keys)
    return mapping.with_sheet(options["sheet"]) if options["sheet"] and not options["all_sheets"] else mapping
