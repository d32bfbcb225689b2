"""`zsl calc`, which needs no database and so starts without Django."""

import argparse
import json
import sys
from pathlib import Path

from analytics import calculators
from analytics.methods.errors import Refusal


def parser() -> argparse.ArgumentParser:
    """The arguments of `zsl calc`."""
    arguments = argparse.ArgumentParser(prog="zsl calc", description="Run a calculator: JSON in, JSON out.")
    arguments.add_argument("method", choices=calculators.methods())
    arguments.add_argument("file", help="the input, or - for standard input")
    return arguments


def main(arguments: list[str]) -> None:
    """Run one calculator, without Django or a database."""
    command = parser()
    options = command.parse_args(arguments)
    try:
        with sys.stdin.buffer if options.file == "-" else Path(options.file).open("rb") as file:
            raw = file.read(calculators.MAX_BYTES + 1)
        answer = calculators.run(options.method, calculators.read_json(raw))
    except OSError as error:
        command.exit(2, f"Cannot read {options.file}: {error.strerror}\n")
    except Refusal as refusal:
        command.exit(2, f"{refusal}\n")
    print(json.dumps(answer, ensure_ascii=False, indent=2))
