from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError

from records.accounts.models import User
from records.catalogue.names import tidy
from records.common.web.uploads import file_name
from records.errors import Refused
from records.exchange import exchange_files, incoming, layout, signing
from records.exchange.card_table import card_name
from records.exchange.models import Parcel, TrustedSite
from records.exchange.names import items_named
from records.exchange.trust import Untrusted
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
        actions.add_parser("key", help="print this site's public key; the first use makes it, and starts signing")
        trust = actions.add_parser("trust", help="trust the files that another site signs")
        trust.add_argument("name")
        distrust = actions.add_parser("distrust", help="refuse every file that is signed with a key")
        for action in trust, distrust:
            action.add_argument("key", nargs="+", help="the public key, with or without its spaces")
        for action in export, hand_over, receive:
            action.add_argument("file", type=Path)
        for action in export, hand_over:
            action.add_argument("--site", default="", help="this site's name; default: the last one used")

    def handle(self, *, action: str, **options: Any) -> None:
        if action == "key":
            self.stdout.write(signing.grouped(signing.make_site_key().public))
        elif action in ("trust", "distrust"):
            self.set_trust("".join(options["key"]), options.get("name"))
        elif action == "import":
            file = options["file"]
            self.receive(exchange_files.arriving(User.operator(), file.name), file, options["dry_run"])
        else:
            self.send(action, **options)

    def set_trust(self, key: str, name: str | None) -> None:
        """Trust a key under a name or, with no name, withdraw the trust."""
        site = TrustedSite.objects.filter(key=TrustedSite.plain_key(key)).first() or TrustedSite(key=key)
        if name is None and not site.pk:
            raise Refused("No trusted site has that key.")
        site.name, site.is_trusted = name or site.name, name is not None
        try:
            site.full_clean()
        except ValidationError as error:
            raise Refused("\n".join(f"{field}: {texts[0]}" for field, texts in error.message_dict.items())) from None
        site.save()
        self.stdout.write(f"Files signed with this key of {site} are {'trusted' if site.is_trusted else 'refused'}.")

    def send(self, action: str, file: Path, **options: Any) -> None:
        operator = User.operator()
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
        if exchange_file.signed_with:
            self.stdout.write(f"Signed with key {signing.grouped(exchange_file.signed_with)}.")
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
        except Untrusted as refusal:
            key = signing.grouped(exchange_file.signed_with)
            raise Refused(f"{refusal}\nKey: {key}" if key else str(refusal)) from None
        outcome = exchange_file.outcome
        self.stdout.write(
            f"{'Would store' if dry_run else 'Stored'} {outcome['stored']} events, and {outcome['withdrawn']} "
            f"corrections and voids, from {outcome['changes']} changes "
            f"up to the sender's submission {exchange_file.through}."
        )
        if exchange_file.is_trusted:
            self.stdout.write(f"Signed by the trusted site {exchange_file.site}.")
        elif exchange_file.signed_with:
            self.stdout.write(f"Signed with a key that is not trusted: {signing.grouped(exchange_file.signed_with)}.")
        elif TrustedSite.objects.exists():
            self.stdout.write("The file is not signed, so nothing proves who sent it.")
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
