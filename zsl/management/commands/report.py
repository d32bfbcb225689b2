import json
from argparse import ArgumentParser
from typing import Any

from django.utils.html import strip_tags

from analytics.reports.registry import REPORTS
from analytics.tallies.refresh import refresh
from records.accounts.models import User
from records.errors import Refused
from records.files.writers import csv_chunks, terminal_text
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Print a report, after bringing the tallies up to date."

    def add_arguments(self, parser: ArgumentParser) -> None:
        reports = parser.add_subparsers(dest="report", required=True)
        for report in REPORTS.values():
            flags = reports.add_parser(report.name, help=str(report.summary))
            for name, field in report.form.base_fields.items():
                text = strip_tags(str(field.help_text or field.label)).replace("%", "%%")
                flags.add_argument(_flag(name), dest=f"ask_{name}", metavar=name.upper(), help=text)
            flags.add_argument("--format", choices=["table", "json", "csv"], default="table")

    def handle(self, *, report: str, format: str, **options: Any) -> None:
        chosen = REPORTS[report]
        asked = {name[4:]: value for name, value in options.items() if name.startswith("ask_") and value is not None}
        form = chosen.form(asked, user=User.operator())
        if not form.is_valid():
            faults = [f"{_flag(name)}: {text}" for name, texts in form.errors.items() for text in texts]
            raise Refused("\n".join(faults).replace(f"{_flag('__all__')}: ", ""))
        refresh()
        if chosen.refresh:
            chosen.refresh()
        answer = chosen.answer(form)
        if format == "json":
            self.stdout.write(json.dumps(answer, ensure_ascii=False, indent=2))
        elif format == "csv":
            self.stdout.write("".join(csv_chunks(chosen.tables(answer)[0])), ending="")
        else:
            self.stdout.write("\n".join(terminal_text(table) for table in (chosen.brief or chosen.tables)(answer)))


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
