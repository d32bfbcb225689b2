"""The `zsl` command. All but `calc` are Django management commands, so `manage.py` offers the same."""

import gc
import io
import os
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import NoReturn

from zsl import home

REFUSED = 2


def main() -> None:
    """Run the `zsl` command."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        # Python would search everything that it has loaded for garbage, only to exit.
        gc.freeze()


def refuse(message: object) -> NoReturn:
    """Explain a refusal on standard error, and exit with 2."""
    print(message, file=sys.stderr)
    sys.exit(REFUSED)


def _run(arguments: list[str]) -> None:
    name = arguments[0] if arguments else "--help"
    if name == "calc":
        import_module("zsl.calc").main(arguments[1:])
        return
    if name == "--version":
        print(import_module("importlib.metadata").version("zsl"))
        return
    if name == "demo":
        # The simulation must never mix with real records.
        os.environ |= {"ZSL_HOME": str(home.location() / "demo"), "DATABASE_URL": "", "REDIS_URL": ""}
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "zsl.settings")

    import django
    from django.core import management
    from django.core.exceptions import ImproperlyConfigured

    from zsl import environment, startup

    startup.prepare_for(name)
    try:
        django.setup()
    except (ImproperlyConfigured, OSError) as error:
        refuse(f"ZSŁ cannot start: {error}")
    for sentence in environment.misspelt():
        print(sentence, file=sys.stderr)
    if name in ("-h", "--help"):
        print(_usage())
    elif name == "migrate":
        _check_database()
        # The checks would load every page, and find nothing that the tests have not.
        management.execute_from_command_line(["zsl", *arguments, "--skip-checks"])
    elif name == "help" or name in management.get_commands():
        management.execute_from_command_line(["zsl", *arguments])
    else:
        refuse(f"There is no command named {name}.\n\n{_usage()}")


def _check_database() -> None:
    from django.db import DatabaseError

    from records.errors import Refused
    from zsl import database

    try:
        database.check_encoding()
    except Refused as refusal:
        refuse(refusal)
    except DatabaseError as error:
        refuse(f"The database of DATABASE_URL failed: {str(error).strip()}")


def _usage() -> str:
    names = [module.name for module in iter_modules([str(Path(__file__).parent / "management" / "commands")])]
    helps = {name: import_module(f"zsl.management.commands.{name}").Command.help for name in names}
    helps |= {"calc": "Run a calculator: JSON in, JSON out.", "migrate": "Create or upgrade the database."}
    lines = [f"  {name:<10}{text}" for name, text in sorted(helps.items())]
    return "\n".join(["usage: zsl COMMAND [options]", "", *lines, "", "zsl COMMAND --help gives the options."])
