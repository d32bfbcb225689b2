"""What the journal's benchmarks share: a simulated fleet's file, and an empty site to load it into."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import django
from django.core.management import call_command
from django.db import connection, models

ROOT = Path(__file__).resolve().parents[1]
MAKE_FLEET = ROOT / "benchmarks" / "make_fleet.py"
CLOCK = time.process_time if os.environ.get("BENCHMARK_CLOCK") == "cpu" else time.perf_counter


def fleet_file(folder: Path, aircraft: int = 50, years: int = 20, parts: int = 0) -> Path:
    """The events of a simulated fleet, written unless the folder has them already."""
    file = folder / f"fleet-{aircraft}-{years}-{parts}.csv"
    if not file.exists():
        size = [f"--aircraft={aircraft}", f"--years={years}", f"--parts={parts}"]
        with file.with_suffix(".new").open("wb") as output:
            subprocess.run([sys.executable, MAKE_FLEET, *size], stdout=output, check=True)
        file.with_suffix(".new").rename(file)
    return file


def zsl(home: Path, *arguments: object) -> str:
    environment = os.environ | {"ZSL_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""}
    command = [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]
    return subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout


@contextmanager
def empty_site() -> Iterator[Path]:
    """Start Django in this process on a new site, and give that site's folder."""
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"ZSL_HOME": home, "DATABASE_URL": "", "REDIS_URL": "", "DJANGO_SETTINGS_MODULE": "zsl.settings"}
        django.setup()
        call_command("migrate", verbosity=0)
        yield Path(home)


def report(name: str, **asked: Any) -> dict[str, Any]:
    """A report's answer, on the site of this process."""
    from analytics.reports.registry import REPORTS
    from records.accounts.models import User

    form = REPORTS[name].form(asked, user=User.operator())
    assert form.is_valid(), form.errors
    return REPORTS[name].answer(form)


def seconds(work: Callable[[], object]) -> float:
    start = CLOCK()
    work()
    return CLOCK() - start


def plain_model(columns: list[str]) -> type[models.Model]:
    """A table with the file's columns, and no index or check, for a rival to load."""
    fields = {name: models.CharField(max_length=200, blank=True) for name in columns}
    fields |= {"start": models.DateTimeField(), "end": models.DateTimeField(null=True)}
    model = type(
        "Row", (models.Model,), {**fields, "__module__": __name__, "Meta": type("Meta", (), {"app_label": "zsl"})}
    )
    with connection.schema_editor() as editor:
        editor.create_model(model)
    return model
