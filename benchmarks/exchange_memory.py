"""Peak memory of importing an exchange file, against importing the same events from a CSV.

    exchange_memory.py [AIRCRAFT]

Each figure is of a whole `zsl` process on SQLite, and `idle` is one that imports nothing.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from fleets import ROOT, fleet_file, zsl


def measured(label: str, home: Path, *arguments: object) -> float:
    """Run a command, print what it took, and return its peak in MiB."""
    environment = os.environ | {"ZSL_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""}
    command = [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _pid, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    peak = usage.ru_maxrss / 1024
    print(f"{label:<16}{peak:6.0f} MiB {usage.ru_utime + usage.ru_stime:6.1f} CPU s", flush=True)
    return peak


def main(aircraft: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sender, receiver, file = folder / "sender", folder / "receiver", folder / "fleet.zslx"
        for home in sender, receiver:
            zsl(home, "verify")
        measured("idle", receiver, "exchange", "key")
        rival = measured("CSV", sender, "import", fleet_file(folder, aircraft))
        print(zsl(sender, "exchange", "export", file).strip())
        ours = measured("exchange file", receiver, "exchange", "import", file)
        measured("the same again", receiver, "exchange", "import", file)
    print(f"exchange file / CSV: {ours / rival:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
