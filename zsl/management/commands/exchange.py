from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from records.accounts.models import User
from records.catalogue.names import tidy
from records.common.web.uploads import file_name
from records.errors import Refused
from records.exchange import attachments, exchange_files, incoming
from records.exchange.models import Parcel
from records.journal.problems import LISTED
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Write or import a file for a site with no network link."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        export = actions.add_parser("export", help="write the journal, with corrections and yearly results")
        export.add_argument("--after", type=int, default=0, help="leave out submissions up to this number")
        export.add_argument("--through", type=int, help="leave out submissions past this number")
        hand_over = actions.add_parser("hand-over", help="write a device's history, modules and documents")
        hand_over.add_argument("--device-type", required=True)
        hand_over.add_argument("--serial", required=True)
        receive = actions.add_parser("import", help="import either kind of file: all of it, or nothing")
        receive.add_argument("--dry-run", action="store_true", help="check the file and store nothing")
        for action in export, hand_over, receive:
            action.add_argument("file", type=Path)
        for action in export, hand_over:
            action.add_argument("--site", default="", help="this site's name; default: the last one used")

    def handle(self, *, action: str, file: Path, **options: Any) -> None:
        operator = User.operator()
        if action == "import":
            self.receive(exchange_files.arriving(operator, file.name), file, options["dry_run"])
            return
        if action == "export":
            exchange_file = exchange_files.journal_file(operator, options["after"], options["through"], options["site"])
        else:
            device = attachments.device_named(options["device_type"], tidy(options["serial"]))
            exchange_file = exchange_files.hand_over(operator, device, options["site"])
        exchange_file.name = file_name(file.name)
        exchange_files.process(exchange_file, file)
        self.stdout.write(
            f"Wrote {file}: {exchange_file.outcome['changes']} changes, up to submission {exchange_file.through}."
        )

    def receive(self, exchange_file: Parcel, file: Path, dry_run: bool) -> None:
        try:
            if dry_run:
                incoming.read(exchange_file, file, dry_run=True)
            else:
                exchange_files.process(exchange_file, file)
        except incoming.Conflicts as refusal:
            lines = [
                f"line {c['line']} ({c['record']}): {c['message']}" if c["line"] else f"a void: {c['message']}"
                for c in refusal.listed[:LISTED]
            ]
            raise Refused("\n".join([*lines, str(refusal)])) from None
        outcome = exchange_file.outcome
        self.stdout.write(
            f"{'Would store' if dry_run else 'Stored'} {outcome['stored']} events, and {outcome['withdrawn']} "
            f"corrections and voids, from {outcome['changes']} changes "
            f"up to the sender's submission {exchange_file.through}."
        )
        for card in outcome.get("devices", ()):
            differing = "" if card["agree"] else f", but {card['hours']:.2f} at the sender"
            self.stdout.write(f"{card['device_type']} {card['serial']}: {card['hours_here']:.2f} hours{differing}")
