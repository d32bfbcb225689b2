"""A connection to one of the directory's servers: always over TLS, and never waiting for long."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import ldap

from records.ldap.errors import Unavailable

# After a failure, this process refuses at once for so many seconds, or sign-ins could hold every thread of the server.
PAUSE = 30
MOST_STUCK = 8
Entry = tuple[str, dict[str, list[bytes]]]

# By address: until when it is left alone, on the monotonic clock, and why.
paused: dict[str, tuple[float, str]] = {}
# By address: the calls that were given up, and have not come back.
stuck: dict[str, set[Future[Any]]] = defaultdict(set)


@dataclass(frozen=True)
class Config:
    """The `ZSL_LDAP_*` settings."""

    urls: list[str]
    kind: str
    base: str
    bind_dn: str
    bind_password: str = field(repr=False)
    ca_file: str
    user_filter: str
    timeout: int


class Connection:
    """Its methods raise the library's errors."""

    def __init__(self, url: str, config: Config) -> None:
        self.url, self._config = url, config
        self._handle = ldap.initialize(url)
        self._is_given_up = False

    def open(self) -> None:
        """Start TLS, check the server's certificate, and bind as the site's reader."""
        self._set_options()
        if not self.url.lower().startswith("ldaps:"):
            self._in_time(self._handle.start_tls_s)
        self.bind(self._config.bind_dn, self._config.bind_password)

    def bind(self, dn: str, password: str) -> None:
        """Go on as someone else."""
        self._in_time(lambda: self._handle.simple_bind_s(dn, password))

    def search(self, condition: str, attributes: list[str]) -> list[Entry]:
        """The entries under the base that meet a filter."""
        base = self._config.base
        answers = self._in_time(lambda: self._handle.search_s(base, ldap.SCOPE_SUBTREE, condition, attributes))
        # The others refer to further servers.
        return [answer for answer in answers if answer[0]]

    def close(self) -> None:
        # A stuck call holds the handle's lock, and closes the handle itself when it comes back.
        if not self._is_given_up:
            with suppress(ldap.LDAPError):
                self._in_time(self._handle.unbind_ext)

    def _came_back(self, outcome: Future[Any]) -> None:
        with suppress(ldap.LDAPError):
            self._handle.unbind_ext()
        stuck[self.url].discard(outcome)

    def _set_options(self) -> None:
        self._handle.timeout = self._config.timeout
        options = [
            (ldap.OPT_PROTOCOL_VERSION, ldap.VERSION3),
            (ldap.OPT_NETWORK_TIMEOUT, self._config.timeout),
            (ldap.OPT_TIMEOUT, self._config.timeout),
            # Without it, the library spins for ever on a server that does not answer the start of TLS.
            (ldap.OPT_CONNECT_ASYNC, ldap.OPT_ON),
            # These free a stuck call whose server has gone.
            (ldap.OPT_X_KEEPALIVE_IDLE, 30),
            (ldap.OPT_X_KEEPALIVE_INTERVAL, 10),
            # Following one would send a password to whichever server it names.
            (ldap.OPT_REFERRALS, 0),
            (ldap.OPT_X_TLS_REQUIRE_CERT, ldap.OPT_X_TLS_DEMAND),
            (ldap.OPT_X_TLS_CACERTFILE, self._config.ca_file),
            # Last, since it puts the other options of TLS into effect.
            (ldap.OPT_X_TLS_NEWCTX, 0),
        ]
        try:
            for option, value in options:
                self._handle.set_option(option, value)
        except ValueError:
            raise ldap.LOCAL_ERROR({"desc": "ZSL_LDAP_CA_FILE cannot be read"}) from None

    def _in_time(self, call: Callable[[], Any]) -> Any:
        """The library's own limits miss a slow name server, and silence in the middle of TLS. So wait from outside."""
        outcome: Future[Any] = Future()

        def run() -> None:
            try:
                outcome.set_result(call())
            except Exception as error:
                outcome.set_exception(error)

        # Not a pool's thread, which would keep the process from ending.
        threading.Thread(target=run, daemon=True).start()
        try:
            # A little longer than the library, which can say more about the cause.
            return outcome.result(self._config.timeout + 0.2)
        except TimeoutError:
            self._is_given_up = True
            stuck[self.url].add(outcome)
            outcome.add_done_callback(self._came_back)
            raise ldap.TIMEOUT from None


@contextmanager
def opened(config: Config) -> Iterator[Connection]:
    """To the first server that answers. Any fault of the directory, then or later, raises `Unavailable`."""
    with closing(_first_answering(config)) as connection:
        try:
            yield connection
        except ldap.LDAPError as error:
            raise Unavailable(_failed(connection.url, error)) from None


def _first_answering(config: Config) -> Connection:
    causes = []
    for url in config.urls:
        until, cause = paused.get(url, (0, ""))
        if cause and (time.monotonic() < until or len(stuck[url]) >= MOST_STUCK):
            causes.append(cause)
            continue
        connection = Connection(url, config)
        try:
            connection.open()
            return connection
        except ldap.LDAPError as error:
            causes.append(_failed(url, error))
            connection.close()
    raise Unavailable(" ".join(causes))


def _failed(url: str, error: ldap.LDAPError) -> str:
    """Word a fault, and pause a server that is gone or silent."""
    details = error.args[0] if error.args and isinstance(error.args[0], dict) else {"desc": "No answer in time"}
    cause = ": ".join(filter(None, [url, details.get("desc"), details.get("info")])) + "."
    if isinstance(error, ldap.SERVER_DOWN | ldap.CONNECT_ERROR):
        cause += " Check that it runs, and that ZSL_LDAP_CA_FILE vouches for a certificate with that host's name."
    if isinstance(error, ldap.SERVER_DOWN | ldap.CONNECT_ERROR | ldap.TIMEOUT):
        paused[url] = time.monotonic() + PAUSE, cause
    return cause
