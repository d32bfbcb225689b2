import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.html import strip_tags

from analytics.reports.base import Answer, Report
from analytics.reports.finding import each_report
from analytics.tallies.refresh import refresh
from records.accounts.models import User
from records.common.files.writers import csv_chunks, terminal_text
from records.errors import Refused
from zsl import startup
from zsl.management.base import SiteCommand

BINARY = ("xlsx", "pdf")


class Command(SiteCommand):
    help = "Print or save a report, after bringing the tallies up to date."
    uses_tasks = False
    named = ""

    def run_from_argv(self, argv: list[str]) -> None:
        self.named = argv[2] if len(argv) > 2 else ""
        super().run_from_argv(argv)

    def add_arguments(self, parser: ArgumentParser) -> None:
        reports = parser.add_subparsers(dest="report", required=True)
        for report in each_report():
            flags = reports.add_parser(report.name, help=str(report.summary))
            for name, field in report.form.base_fields.items():
                told = ": ".join(str(part) for part in (field.label, field.help_text) if part)
                text = strip_tags(told).replace("%", "%%")
                flags.add_argument(_flag(name), dest=f"ask_{name}", metavar=name.upper(), help=text)
            flags.add_argument("--format", choices=["table", "json", "csv", *BINARY], default="table")
            flags.add_argument("--output", type=Path, metavar="FILE", help="Write to this file. XLSX and PDF need it.")
            if report.name == self.named:
                # The others would only take time to load.
                break

    def handle(self, *, report: str, format: str, output: Path | None, **options: Any) -> None:
        if format in BINARY and output is None:
            raise Refused(f"--format {format} needs --output FILE.")
        chosen = next(one for one in each_report() if one.name == report)
        asked = {name[4:]: value for name, value in options.items() if name.startswith("ask_") and value is not None}
        form = chosen.form(asked, user=User.operator())
        if not form.is_valid():
            faults = [f"{_flag(name)}: {text}" for name, texts in form.errors.items() for text in texts]
            raise Refused("\n".join(faults).replace(f"{_flag('__all__')}: ", ""))
        refresh()
        if chosen.refresh:
            startup.load_tasks()
            chosen.refresh()
        answer = chosen.answer(form)
        if output is None:
            self.stdout.write(_text(chosen, answer, format), ending="")
        elif format in BINARY:
            _save(output, _binary(chosen, answer, format))
        else:
            _save(output, _text(chosen, answer, format).encode())


def _text(report: Report, answer: Answer, format: str) -> str:
    if format == "json":
        return json.dumps(answer, ensure_ascii=False, indent=2) + "\n"
    if format == "csv":
        return "".join(csv_chunks(report.tables(answer)[0]))
    return "\n".join(terminal_text(table) for table in (report.brief or report.tables)(answer))


def _binary(report: Report, answer: Answer, format: str) -> bytes:
    # ReportLab is slow to load.
    from analytics.reports.files import pdf_bytes, xlsx_bytes

    return pdf_bytes(report, answer) if format == "pdf" else xlsx_bytes(report, answer)


def _save(output: Path, content: bytes) -> None:
    try:
        output.write_bytes(content)
    except OSError as error:
        raise Refused(f"--output: cannot write {output}: {error.strerror}") from None


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
