from django.db import migrations


class Migration(migrations.Migration):
    """Indexes of the few events that are not bare flights. records/cards/indexes.py repeats their conditions."""

    initial = True
    dependencies = [("records", "0001_initial")]
    operations = [
        migrations.RunSQL(
            "CREATE INDEX event_with_text ON records_event (start, id) "
            "WHERE (code || reference || description) NOT IN ('', 'failed', 'passed', 'scheduled')",
            "DROP INDEX event_with_text",
        ),
        migrations.RunSQL(
            """CREATE INDEX event_by_end ON records_event (kind, "end") WHERE kind <> 'flight'""",
            "DROP INDEX event_by_end",
        ),
    ]
