import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("recording", "0004_counted_until")]

    operations = [
        migrations.AlterModelTable("savedform", "recording_savedform"),
        migrations.RenameModel("SavedForm", "SavedRequest"),
        migrations.AddField("savedrequest", "fingerprint", models.CharField(blank=True, max_length=64)),
        migrations.AddField("savedrequest", "ticket", models.CharField(blank=True, db_index=True, max_length=64)),
        migrations.AddField("savedrequest", "status", models.PositiveSmallIntegerField(default=302)),
        migrations.AddField("savedrequest", "answer", models.TextField(blank=True)),
        migrations.AlterField("savedrequest", "led_to", models.TextField(blank=True)),
        migrations.AlterField(
            "savedrequest", "saved_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)
        ),
    ]
