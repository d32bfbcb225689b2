"""`zsl import` and the first report, against Django's unchecked `bulk_create` of the same file.

Our side is two whole commands, start-up included. The rival is timed in a warm process, with one plain
table that has no index, on SQLite with the same durability.
"""

import csv
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import django
from django.conf import settings
from django.db import models
from fleets import fleet_file, plain_model, seconds, zsl


def plain_database(folder: Path) -> None:
    options = {"init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL"}
    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "plain.sqlite3", "OPTIONS": options}
    settings.configure(DATABASES={"default": database}, USE_TZ=True)
    django.setup()


def bulk_create(model: type[models.Model], file: Path) -> None:
    def time(text: str) -> datetime | None:
        return datetime.fromisoformat(text).replace(tzinfo=UTC) if text else None

    with file.open(encoding="utf-8", newline="") as text:
        model.objects.bulk_create(
            model(**row | {"start": time(row["start"]), "end": time(row["end"])}) for row in csv.DictReader(text)
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        file, home = fleet_file(folder), folder / "site"
        lines = file.read_text("utf-8").splitlines()
        plain_database(folder)
        model = plain_model(lines[0].split(","))
        zsl(home, "verify")
        rival = seconds(lambda: bulk_create(model, file))
        imported = seconds(lambda: zsl(home, "import", file))
        reported = seconds(lambda: zsl(home, "report", "readiness", "--device-type", "SK-1"))
    print(f"{len(lines) - 1:,} rows: import {imported:.1f} s, first report {reported:.1f} s, bulk_create {rival:.1f} s")
    print(f"ratio {(imported + reported) / rival:.2f} (the target is at most 1)")


if __name__ == "__main__":
    main()
