from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from records.accounts.models import User
from records.catalogue.names import tidy
from records.common.web.uploads import file_name
from records.errors import Refused
from records.exchange import exchange_files, incoming, layout
from records.exchange.card_table import card_name
from records.exchange.models import Parcel
from records.exchange.names import items_named
from records.journal import times
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.problems import LISTED
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Write or import a file for a site with no network link."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        export = actions.add_parser("export", help="write the journal, with corrections and yearly results")
        export.add_argument("--after", type=int, default=0, help="leave out submissions up to this number")
        export.add_argument("--through", type=int, help="leave out submissions past this number")
        hand_over = actions.add_parser(
            "hand-over", help="write the history and documents of a device or an aircraft, and of everything in it"
        )
        hand_over.add_argument("--device-type")
        hand_over.add_argument("--serial")
        hand_over.add_argument("--aircraft", help="a tail number, in place of --device-type and --serial")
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
            (item,) = items_named([_named(options["aircraft"], options["device_type"], options["serial"])], times.now())
            exchange_file = exchange_files.hand_over(operator, item, options["site"])
        exchange_file.name = file_name(file.name)
        exchange_files.process(exchange_file, file)
        self.stdout.write(
            f"Wrote {file}: {exchange_file.outcome['changes']} changes, up to submission {exchange_file.through}."
        )
        if exchange_file.outcome["version"] > layout.FIRST_VERSION:
            self.stdout.write(f"It is of version {exchange_file.outcome['version']}, which release 1.0.0 cannot read.")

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
        for name in outcome.get("weighted_counters", ()):
            self.stdout.write(f"New weighted counter: {name}")
        for card in exchange_file.cards:
            here = _totals(card["hours_here"], card["counts_here"])
            there = _totals(card["hours"], card["counts"])
            if card["flights"] not in (None, card["flights_here"]):
                here += f", {card['flights_here']} flights"
                there += f", {card['flights']} flights"
            differing = "" if card["agree"] else f", but {there} at the sender"
            self.stdout.write(f"{card_name(card)}: {here}{differing}")


def _named(tail: str | None, device_type: str | None, serial: str | None) -> Key:
    if tail and not (device_type or serial):
        return AircraftKey(tidy(tail))
    if device_type and serial and not tail:
        return DeviceKey(device_type, tidy(serial))
    raise Refused("Give either --aircraft, or --device-type and --serial.")


def _totals(hours: float, counts: dict[str, float]) -> str:
    counted = [f"{amount:.15g} {name}" for name, amount in counts.items()]
    return ", ".join([f"{hours:.2f} hours", *counted])
