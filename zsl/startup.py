"""What the subjects register at start-up. Loading it all takes longer than a short command's own work."""

import gc
from importlib import import_module
from pathlib import Path

from django.utils.module_loading import autodiscover_modules

COMMANDS = Path(__file__).parent / "management" / "commands"
_on_demand = False


def prepare_for(command: str) -> None:
    """Call before Django is set up. Our own commands then load tasks and pages only if they use them."""
    global _on_demand
    _on_demand = command == "migrate" or f"{command}.py" in (file.name for file in COMMANDS.iterdir())
    collect_garbage_seldom()


def collect_garbage_seldom() -> None:
    """Imports and rebuilds hold millions of rows that are no garbage; by default they are scanned over and over."""
    gc.set_threshold(50_000)


def load_unless_on_demand() -> None:
    """Load everything for a web server, a worker, a shell or somebody's program."""
    if not _on_demand:
        load_pages()


def load_tasks() -> None:
    """Register the stored results and the jobs, and let saves start them."""
    import_module("zsl.celery")
    autodiscover_modules("tasks")


def load_pages() -> None:
    """Register the panels and the administration, with the tasks that pages start."""
    load_tasks()
    autodiscover_modules("panels")
    import_module("django.contrib.admin").autodiscover()
