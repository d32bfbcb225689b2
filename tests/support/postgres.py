"""Scratch PostgreSQL databases, each created and dropped by the test that uses it."""

import os
import secrets
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import psycopg2
import pytest

SERVER = os.environ.get("ZSL_TEST_DATABASE_URL") or "postgres://postgres@127.0.0.1/postgres"


@contextmanager
def scratch_database(encoding="UTF8"):
    """The settings of a `Site` on an empty database of its own. Skips the test where there is no server."""
    try:
        server = psycopg2.connect(SERVER, connect_timeout=5)
    except psycopg2.OperationalError as error:
        pytest.skip(f"PostgreSQL is not reachable: {str(error).splitlines()[0]}")
    server.autocommit = True
    name = f"zsl_scratch_{secrets.token_hex(6)}"
    with closing(server), server.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}'")
        try:
            url = urlsplit(SERVER)._replace(path=f"/{name}").geturl()
            yield {"DATABASE_URL": url, "ZSL_SECRET_KEY": "for tests only, " * 4}
        finally:
            cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")
