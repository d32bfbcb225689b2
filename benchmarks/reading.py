"""The reading pages with 50 and with 500 aircraft over 20 years, and the text search against a full scan.

Give a folder to keep the two simulated sites for another run.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from fleets import ROOT, fleet_file, zsl

PAGES = [
    "/", "/search/?q=cpio", "/search/?q=nothing", "/devices/", "/devices/?state=down", "/devices/{device}/",
    "/aircraft/", "/aircraft/1/", "/events/", "/events/?kind=failure", "/events/?device={device}",
    "/events/?aircraft=1", "/store/", "/store/queue/", "/store/turnaround/?since=2023-01-01",
]  # fmt: skip


def best(work: Callable[[], object], rounds: int = 3) -> float:
    """Processor time, which is all that SQLite takes once the file is cached."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measure() -> dict[str, float]:
    import django

    django.setup()
    from django.db.models import Q
    from django.test import Client

    from records.accounts.models import User
    from records.cards.search import events_matching
    from records.catalogue.models import Aircraft
    from records.journal.models import Event

    def opened(client: Client, path: str) -> None:
        assert client.get(path, follow=True).status_code == 200, path

    found, device = {}, Aircraft.objects.get(pk=1).devices.earliest("pk").pk
    for role in "administrator", "technician":
        user, client = User.objects.get_or_create(username=role, role=role)[0], Client(headers={"Host": "localhost"})
        user.units.set([Aircraft.objects.get(pk=1).unit_id])
        client.force_login(user)
        found |= {f"{role} {path}": best(partial(opened, client, path.format(device=device))) for path in PAGES}
    anywhere = Q(code__icontains="cpio") | Q(reference__icontains="cpio") | Q(description__icontains="cpio")
    found["text search"] = best(events_matching(Event.objects.all(), "cpio").count)
    found["full scan with icontains"] = best(Event.objects.filter(anywhere).count)
    return found


def main(folder: Path) -> None:
    results = []
    for aircraft in 50, 500:
        if not (home := folder / f"site-{aircraft}").exists():
            zsl(home, "import", fleet_file(folder, aircraft))
        site = {"ZSL_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": "", "DJANGO_SETTINGS_MODULE": "zsl.settings"}
        environment = os.environ | site | {"PYTHONPATH": str(ROOT)}
        results.append(json.loads(subprocess.check_output([sys.executable, __file__, "--measure"], env=environment)))
    usual, tenfold = results
    for name, took in usual.items():
        print(f"{name:55} {took * 1000:6.0f} ms {tenfold[name] * 1000:6.0f} ms   x{tenfold[name] / took:.1f}")


if __name__ == "__main__":
    if sys.argv[1:] == ["--measure"]:
        print(json.dumps(measure()))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(sys.argv[1] if sys.argv[1:] else scratch))
