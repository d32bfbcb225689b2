import signal
import sys
from argparse import ArgumentParser
from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from records.common.jobs.dispatch import EmbeddedWorker
from records.errors import Refused
from records.signin import first_administrator
from zsl import environment
from zsl.management.base import SiteCommand

# Threads for saves and pages, and those on top for calculations.
THREADS = 8
CALCULATIONS = 8
# An address that stands for all of the machine's own, and one of those that a browser can open.
EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class Command(SiteCommand):
    help = "Serve the pages and the API."
    needs_own_zone = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        if not 0 <= port <= 65535:
            raise Refused("--port must be from 0 to 65535.")
        settings.ZSL_CALC_QUEUE = settings.ZSL_CALC_QUEUE or CALCULATIONS
        try:
            server = create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                threads=THREADS + settings.ZSL_CALC_QUEUE,
                ident="zsl",
                # ZSL_HTTPS and ZSL_TRUSTED_PROXIES decide which of these count, as under any other server.
                clear_untrusted_proxy_headers=False,
            )
        except (OSError, ValueError) as error:
            raise Refused(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from None
        address = self._announce(host, getattr(server, "effective_port", port))
        self.stdout.write(self.welcome(address, **options))
        self.stdout.flush()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        with nullcontext() if settings.REDIS_URL else EmbeddedWorker():
            server.run()

    def _announce(self, host: str, port: int) -> str:
        """Say where the site is, and return the address for links."""
        names = environment.hosts("ZSL_ALLOWED_HOSTS")
        own = EVERYWHERE.get(host, host)
        if ":" in own:
            own = f"[{own.strip('[]')}]"
        settings.ALLOWED_HOSTS.append(own)
        address = f"http://{own}:{port}"
        self.stdout.write(f"ZSŁ is at {address}/ (Ctrl+C stops it)")
        if host in EVERYWHERE and not names:
            self.stdout.write("For other machines, put the name or address that their users type in ZSL_ALLOWED_HOSTS.")
        if settings.ZSL_HTTPS and names and names[0] != "*":
            return f"https://{names[0].lstrip('.')}"
        return address

    def welcome(self, address: str, /, **_: Any) -> str:
        """What to print under the address. The port is already ours, but nothing is served yet."""
        lines = [f"Data folder: {settings.ZSL_HOME}"]
        if first_administrator.is_needed():
            lines.append(f"Create the first administrator at {address}{first_administrator.link()}")
        return "\n".join(lines)
