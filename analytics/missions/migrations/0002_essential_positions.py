from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('missions', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='historicalposition',
            name='essential',
            field=models.BooleanField(default=False, help_text='Without a fit device here, the aircraft is grounded.', verbose_name='essential'),
        ),
        migrations.AddField(
            model_name='position',
            name='essential',
            field=models.BooleanField(default=False, help_text='Without a fit device here, the aircraft is grounded.', verbose_name='essential'),
        ),
    ]
