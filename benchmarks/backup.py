"""Time and peak memory of backup, restore and exchange, against `zsl import` of the same simulated fleet.

python benchmarks/backup.py [AIRCRAFT]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fleets import ROOT, fleet_file


def measured(home: Path, *arguments: object) -> tuple[float, float]:
    """Seconds, and MiB at the peak, of one whole command."""
    environment = os.environ | {"ZSL_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""}
    command, start = [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)], time.perf_counter()
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        file = fleet_file(folder, int(sys.argv[1]) if sys.argv[1:] else 50)
        print(f"{len(file.read_bytes().splitlines()) - 1:,} events")
        base = None
        for home, *command, path in [
            ("first", "import", file),
            ("first", "backup", folder / "site.backup"),
            ("second", "restore", folder / "site.backup"),
            ("first", "exchange", "export", folder / "site.zslx"),
            ("third", "exchange", "import", folder / "site.zslx"),
        ]:
            seconds, memory = measured(folder / home, *command, path)
            base = base or seconds
            figures = f"{seconds:6.1f} s, ratio {seconds / base:.2f}, {memory:.0f} MiB of memory"
            print(f"{' '.join(command):<16}{figures}, file {path.stat().st_size / 2**20:.1f} MiB", flush=True)


if __name__ == "__main__":
    main()
