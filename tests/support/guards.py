from django.db import connection

from records.journal.guards import TABLES


def lift_guards():
    """Lets a test empty or tamper with the journal."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("DROP FUNCTION IF EXISTS zsl_refuse() CASCADE")
            return
        for table in TABLES:
            for change in "update", "delete":
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{change}")
