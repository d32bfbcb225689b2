from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("recording", "0005_saved_requests")]

    operations = [migrations.AddField("draft", "typed", models.JSONField(editable=False, null=True))]
