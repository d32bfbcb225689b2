import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('recording', '0002_coded_refusal'),
        ('records', '0007_grants'),
    ]

    operations = [
        migrations.CreateModel(
            name='AircraftInspection',
            fields=[
                ('revision', models.BigIntegerField()),
                ('steady_until', models.BigIntegerField()),
                ('basis', models.CharField(default='', max_length=32)),
                ('aircraft', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='inspection', serialize=False, to='records.aircraft')),
            ],
        ),
        migrations.AddField(
            model_name='finding',
            name='aircraft',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='findings', to='records.aircraft'),
        ),
        migrations.AddField(
            model_name='finding',
            name='details',
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name='historicalverdict',
            name='aircraft',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.aircraft', verbose_name='aircraft'),
        ),
        migrations.AddField(
            model_name='inspection',
            name='basis',
            field=models.CharField(default='', max_length=32),
        ),
        migrations.AddField(
            model_name='verdict',
            name='aircraft',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.aircraft', verbose_name='aircraft'),
        ),
        migrations.AlterField(
            model_name='finding',
            name='device',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='findings', to='records.device'),
        ),
        migrations.AlterField(
            model_name='verdict',
            name='device',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.device', verbose_name='device'),
        ),
    ]
