"""Triggers by which the database itself refuses to change or delete the journal's rows."""

from typing import Any

from django.db import connection

TABLES = ("records_event", "records_submission", "records_amendment")
REFUSAL = "The journal cannot be changed. Record a correction or a void instead."


def install_guards(**_: Any) -> None:
    """Runs after every migration, because SQLite loses a table's triggers whenever Django alters the table."""
    tables = [table for table in TABLES if table in connection.introspection.table_names()]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            body = f"BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; END"
            cursor.execute(f"CREATE OR REPLACE FUNCTION zsl_refuse() RETURNS trigger LANGUAGE plpgsql AS $${body}$$")
        for table in tables:
            if connection.vendor == "postgresql":
                when = f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
                cursor.execute(f"CREATE OR REPLACE TRIGGER {table}_guard {when} EXECUTE FUNCTION zsl_refuse()")
                continue
            for change in "update", "delete":
                action = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                cursor.execute(f"CREATE TRIGGER IF NOT EXISTS {table}_no_{change} BEFORE {change} ON {table} {action}")
