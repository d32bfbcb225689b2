"""`python -m tests.releases.upgrade COMMIT` installs an earlier release, fills a site with its demo, and upgrades it.

It tries SQLite and PostgreSQL, by migration and by backup, and exchange files both ways. It takes some minutes.
"""

import contextlib
import csv
import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.postgres import scratch_database
from tests.support.processes import ROOT, Site

ASKED = ["--device-type", "SK-1"]
NOTHING_NEW = "kind,start,device_type,serial,unit\nreceive,2024-01-01,SK-1,SENT-BACK,Depot\n"
SOMETHING_NEW = "kind,start,device_type,serial\nmanufacture,2023-01-01,SK-1,SENT-BACK\n"


def install(commit, folder):
    """The Python of a new virtual environment that holds the wheel of that commit."""
    source, python = folder / "source", folder / "venv" / "bin" / "python"
    subprocess.run(["git", "clone", "--quiet", ROOT, source], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=source, check=True)
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", python]
    subprocess.run([*uv, "-c", source / "constraints.txt", source], check=True)
    return python


def earlier(python, home, **environment):
    site = Site(home, **environment, PYTHONPATH="", ZSL_BACKUP_KEEP="0")
    site.python = python
    return site


def events(site):
    """The events in force, with the cells that hold something, in an order of their own."""
    rows = csv.DictReader(io.StringIO(site.run("export", "events").stdout))
    return sorted([(name, cell) for name, cell in row.items() if cell] for row in rows)


def stored(site):
    return site.run("verify").stdout.split()[-1], events(site)


def assert_whole(site, before, how):
    assert stored(site) == before, how
    report = site.report(*ASKED)
    assert report["pending"] == 0 and report["years"], how
    print(f"{how}: the same last hash and {len(before[1])} events")


def try_upgrades(python, old, folder):
    before, backup = stored(old), folder / "old.backup"
    old.run("backup", backup)

    migrated = Site(folder / "migrated")
    shutil.copytree(old.home, migrated.home)
    assert_whole(migrated, before, "SQLite, by migration")
    assert "newer" in earlier(python, migrated.home).run("verify", status=2).stderr

    restored = Site(folder / "restored")
    restored.run("restore", backup)
    assert_whole(restored, before, "SQLite, by backup")
    restored.run("backup", folder / "new.backup")
    earlier(python, folder / "refusing").run("restore", folder / "new.backup", status=2)
    print("The earlier release refuses an upgraded database, and its backup")

    with scratch_database() as database:
        big = earlier(python, folder / "big", **database)
        big.run("restore", backup)
        big.run("backup", folder / "big.backup")
        upgraded = Site(big.home, **database)
        upgraded.run("migrate")
        assert_whole(upgraded, before, "PostgreSQL, by migration")
    with scratch_database() as database:
        restored = Site(folder / "big-restored", **database)
        restored.run("restore", folder / "big.backup")
        assert_whole(restored, before, "PostgreSQL, by backup")


def try_exchange(python, old, folder):
    file, lines, sender, receiver = folder / "sent.zslx", folder / "lines.csv", Site(folder / "new"), folder / "other"
    old.run("exchange", "export", file, "--site", "Earlier")
    sender.run("exchange", "import", file)
    assert events(sender) == events(old)
    print("Its exchange file is read whole")

    sender, receiver = Site(folder / "sender"), earlier(python, receiver)
    for text, status in (NOTHING_NEW, 0), (SOMETHING_NEW, 2):
        lines.write_text(text)
        sender.run("import", lines)
        file.unlink()
        sender.run("exchange", "export", file, "--site", "Later")
        receiver.run("exchange", "import", file, status=status)
        assert len(events(receiver)) == 1
    print("It reads an exchange file with nothing new in it, and refuses one with something new")


def main(commit):
    # Away from the checkout, which `python -m zsl` would otherwise find before the earlier release.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        folder = Path(scratch)
        python = install(commit, folder)
        with earlier(python, folder / "old") as starting:
            starting.serve("demo", "--years", "3")
        old = earlier(python, folder / "old" / "demo")
        try_upgrades(python, old, folder)
        try_exchange(python, old, folder)


if __name__ == "__main__":
    main(sys.argv[1])
