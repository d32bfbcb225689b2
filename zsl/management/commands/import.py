from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from records.accounts.models import User
from records.errors import Refused
from records.importing import limits, running
from records.importing.dates import ORDERS
from records.importing.mapping import Mapping
from records.journal.models import Submission
from zsl.management.base import SiteCommand

# Options that are keys of a mapping too, and override them.
ANSWERS: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME"},
    "encoding": {"metavar": "NAME", "help": "such as windows-1250"},
    "separator": {"metavar": "CHARACTER"},
    "heading_line": {"metavar": "N", "type": int},
    "time_zone": {"metavar": "ZONE", "help": "of times with no offset; the default is the site's"},
    "date_order": {"choices": list(ORDERS)},
    "decimal": {"choices": ["point", "comma"], "help": "what the mark in 1.234 or 1,234 is"},
    "bare_end": {"choices": ["midnight", "end-of-day"], "help": "what a workbook's end with no time means"},
    "numeric_serials": {"choices": ["as-shown"], "help": "accept serials that a workbook holds as numbers"},
    "until": {"metavar": "DATE", "help": "the day up to which an open rotation's hours are counted"},
    "ignore": {"metavar": "HEADING", "action": "append", "help": "leave a column unread"},
    "different": {
        "metavar": "NAME",
        "action": "append",
        "help": "receive it although it looks like another; * for all",
    },
}


class Command(SiteCommand):
    help = "Record the events of a CSV, TSV, XLSX, XLS or ODS file: all of them, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, nargs="?")
        parser.add_argument("--dry-run", action="store_true", help="check the file and store nothing")
        parser.add_argument("--mapping", type=Path, metavar="FILE", help="JSON that says how columns become events")
        parser.add_argument("--set", action="append", default=[], metavar="FIELD=VALUE", help="the same in every row")
        parser.add_argument("--receive", metavar="UNIT", help="receive unknown aircraft and devices into this unit")
        for name, settings in ANSWERS.items():
            parser.add_argument("--" + name.replace("_", "-"), **settings)
        parser.add_argument("--void", type=int, metavar="SUBMISSION", help="void a whole import instead")
        parser.add_argument("--reason", default="", help="why it is voided")

    def handle(self, *, file: Path | None, void: int | None, dry_run: bool, **options: Any) -> None:
        if (file is None) == (void is None) or (dry_run and not file):
            raise Refused("Give either a FILE, or --void SUBMISSION with --reason.")
        if file:
            self._import(file, _mapping(options), dry_run)
        else:
            self._void(void or 0, options["reason"])

    def _import(self, file: Path, mapping: Mapping, dry_run: bool) -> None:
        reading, receipt = running.import_file(User.operator(), file, mapping, dry_run=dry_run)
        done = "Would store" if dry_run else "Stored"
        where = f" as submission {receipt.submission}" if receipt.submission else ""
        self.stdout.write(f"{done} {receipt.stored} events{where}; skipped {receipt.skipped} already recorded.")
        if reading.left_out:
            self.stdout.write(f"The mapping leaves out {reading.left_out} of {reading.rows} rows.")
        for catalogue, names in receipt.created.items():
            if names:
                self.stdout.write(f"New {catalogue.replace('_', ' ')}: {', '.join(names)}")
        for note in reading.notes.values():
            self.stdout.write(note)

    def _void(self, number: int, reason: str) -> None:
        submission = Submission.objects.filter(number=number, source="import", stored__gt=0).first()
        if not submission:
            raise Refused(f"Submission {number} is not an import.")
        receipt = running.void(User.operator(), submission, reason)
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
    keys = {name: options[name] for name in ANSWERS if options[name]}
    keys["constants"] = mapping.constants | dict(pair.split("=", 1) for pair in options["set"])
    if options["receive"]:
        keys["receive"] = mapping.data().get("receive", {}) | {"unit": {"value": options["receive"]}}
    return mapping.changed(**keys)
