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
from zsl.management.base import SiteCommand


class Command(SiteCommand):
    help = "Serve the pages and the API."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        if not 0 <= port <= 65535:
            raise Refused("--port must be from 0 to 65535.")
        proxy: dict[str, Any] = (
            {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto"} if settings.ZSL_HTTPS else {}
        )
        try:
            server = create_server(get_wsgi_application(), host=host, port=port, threads=8, ident="zsl", **proxy)
        except (OSError, ValueError) as error:
            raise Refused(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from None
        if host not in ("0.0.0.0", "::"):
            settings.ALLOWED_HOSTS.append(host)
        address = f"http://{host}:{getattr(server, 'effective_port', port)}"
        self.stdout.write(f"ZSŁ is at {address}/ (Ctrl+C stops it)\n{self.welcome(address, **options)}")
        self.stdout.flush()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        with nullcontext() if settings.REDIS_URL else EmbeddedWorker():
            server.run()

    def welcome(self, address: str, /, **_: Any) -> str:
        """What to print under the address. The port is already ours, but nothing is served yet."""
        lines = [f"Data folder: {settings.ZSL_HOME}"]
        if first_administrator.is_needed():
            lines.append(f"Create the first administrator at {address}{first_administrator.link()}")
        return "\n".join(lines)
