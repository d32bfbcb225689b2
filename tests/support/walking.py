"""Sends a request, notes whether it changed the database, and undoes it."""

import io
import re
import zipfile
from typing import NamedTuple

from django.apps import apps
from django.core.files import File
from django.db import connection, transaction
from django.test import Client
from pypdf import PdfReader
from rest_framework.test import APIClient

from records.accounts.models import Token

WRITE = re.compile(r'\s*(?:INSERT\b.*?INTO|UPDATE|DELETE FROM)\s+"?(\w+)', re.IGNORECASE)
# What merely being signed in leaves behind.
TRACES = ("django_session", "axes_")


class Answer(NamedTuple):
    status: int
    location: str
    text: str
    changed: set[str]


def contents(tables=None):
    """The rows of these tables, or of all."""
    return {
        model._meta.db_table: sorted(map(repr, model._base_manager.values_list(*_columns(model)).order_by()))
        for model in apps.get_models(include_auto_created=True)
        if tables is None or model._meta.db_table in tables
    }


def _columns(model):
    fields = model._meta.concrete_fields
    return [f.attname for f in fields if f.name != "last_used_at" and f.get_internal_type() != "BinaryField"]


def text_of(response):
    """All that a reader can get from a response, also inside a PDF, a workbook or a package."""
    body = b"".join(response.streaming_content) if response.streaming else response.content
    if body.startswith(b"%PDF"):
        body = "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(body)).pages).encode()
    elif body.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            body = b"\n".join(map(archive.read, archive.namelist()))
    return f"{response.headers.get('Content-Disposition', '')}\n{body.decode(errors='replace')}"


class Visitor:
    """A user, or nobody, with a session for pages and a token for the API."""

    def __init__(self, user):
        self.pages = Client(raise_request_exception=False)
        headers = {"Authorization": f"Bearer {Token.issue(user)}"} if user else {}
        self.api = APIClient(headers=headers, raise_request_exception=False)
        if user:
            self.pages.force_login(user)
        self.cookies = self.pages.cookies.output(header="", sep=";", attrs=[])

    def ask(self, method, address, body=None, before=None):
        """With the tables' contents `before`, a write that was taken back or altered nothing is no change."""
        written = set()

        def watch(execute, sql, *rest):
            if (write := WRITE.match(sql)) and not write[1].startswith(TRACES) and 'SET "last_used_at"' not in sql:
                written.add(write[1])
            return execute(sql, *rest)

        self.pages.cookies.clear()
        self.pages.cookies.load(self.cookies)
        with transaction.atomic():
            with connection.execute_wrapper(watch):
                response = self._send(method, address, body)
                text = text_of(response)
            if written and before and response.status_code < 500:
                written = {table for table, rows in contents(written).items() if rows != before[table]}
            transaction.set_rollback(True)
        if response.exc_info:
            text = repr(response.exc_info[1])
        return Answer(response.status_code, response.headers.get("Location", ""), text, written)

    def _send(self, method, address, body):
        if not address.startswith("/api/v1/"):
            return self.pages.post(address, body) if method == "POST" else self.pages.generic(method, address)
        if method == "GET":
            return self.api.get(address)
        has_file = any(isinstance(value, File) for value in (body or {}).values())
        return getattr(self.api, method.lower())(address, body, format="multipart" if has_file else "json")
