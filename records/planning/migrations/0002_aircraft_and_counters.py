import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('planning', '0001_initial'),
        ('records', '0005_fill_likeness_and_packs'),
    ]

    operations = [
        migrations.CreateModel(
            name='AircraftDueMark',
            fields=[
                ('revision', models.BigIntegerField(default=-1)),
                ('basis', models.CharField(max_length=32)),
                ('valid_until', models.BigIntegerField(default=0)),
                ('aircraft', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='due_mark', serialize=False, to='records.aircraft')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AlterModelOptions(
            name='interval',
            options={'ordering': ['device_type__name', 'aircraft_type__name', 'code'], 'verbose_name': 'interval or life limit', 'verbose_name_plural': 'intervals and life limits'},
        ),
        migrations.AddField(
            model_name='duepoint',
            name='aircraft',
            field=models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='due_points', to='records.aircraft'),
        ),
        migrations.AddField(
            model_name='duepoint',
            name='caveats',
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name='duepoint',
            name='counts_left',
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name='duepoint',
            name='due_counts',
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name='duepoint',
            name='extensions',
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='advisory',
            field=models.BooleanField(default=False, help_text='Being overdue only warns.', verbose_name='advisory'),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='aircraft_type',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.aircrafttype', verbose_name='aircraft type'),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='counts',
            field=models.JSONField(blank=True, default=dict, verbose_name='limits by counter'),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='end_of_month',
            field=models.BooleanField(default=False, help_text='Months run to the last day of the month.', verbose_name='to the end of the month'),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='includes',
            field=models.JSONField(blank=True, default=list, help_text='The codes of the smaller tasks that it clears too.', verbose_name='includes'),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='needs_depot',
            field=models.BooleanField(default=False, help_text='Work by any other unit does not clear it.', verbose_name='needs the depot'),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='needs_signed_card',
            field=models.BooleanField(default=False, help_text='Work recorded in any other way does not clear it.', verbose_name='needs a signed work card'),
        ),
        migrations.AddField(
            model_name='historicalinterval',
            name='tolerance_rule',
            field=models.CharField(blank=True, choices=[('window', 'work within tolerance, early or late, keeps the schedule'), ('overrun', 'late work within tolerance keeps the schedule, and early work restarts it')], default='window', max_length=10, verbose_name='tolerance rule'),
        ),
        migrations.AddField(
            model_name='interval',
            name='advisory',
            field=models.BooleanField(default=False, help_text='Being overdue only warns.', verbose_name='advisory'),
        ),
        migrations.AddField(
            model_name='interval',
            name='aircraft_type',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.aircrafttype', verbose_name='aircraft type'),
        ),
        migrations.AddField(
            model_name='interval',
            name='counts',
            field=models.JSONField(blank=True, default=dict, verbose_name='limits by counter'),
        ),
        migrations.AddField(
            model_name='interval',
            name='end_of_month',
            field=models.BooleanField(default=False, help_text='Months run to the last day of the month.', verbose_name='to the end of the month'),
        ),
        migrations.AddField(
            model_name='interval',
            name='includes',
            field=models.JSONField(blank=True, default=list, help_text='The codes of the smaller tasks that it clears too.', verbose_name='includes'),
        ),
        migrations.AddField(
            model_name='interval',
            name='needs_depot',
            field=models.BooleanField(default=False, help_text='Work by any other unit does not clear it.', verbose_name='needs the depot'),
        ),
        migrations.AddField(
            model_name='interval',
            name='needs_signed_card',
            field=models.BooleanField(default=False, help_text='Work recorded in any other way does not clear it.', verbose_name='needs a signed work card'),
        ),
        migrations.AddField(
            model_name='interval',
            name='tolerance_rule',
            field=models.CharField(blank=True, choices=[('window', 'work within tolerance, early or late, keeps the schedule'), ('overrun', 'late work within tolerance keeps the schedule, and early work restarts it')], default='window', max_length=10, verbose_name='tolerance rule'),
        ),
        migrations.AlterField(
            model_name='duepoint',
            name='decided_by',
            field=models.CharField(blank=True, choices=[('calendar', 'calendar'), ('hours', 'hours'), ('flights', 'flights'), ('counts', 'a counter')], max_length=10),
        ),
        migrations.AlterField(
            model_name='duepoint',
            name='device',
            field=models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='due_points', to='records.device'),
        ),
        migrations.AlterField(
            model_name='historicalinterval',
            name='hours',
            field=models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(1000000)], verbose_name='flight hours'),
        ),
        migrations.AlterField(
            model_name='historicalinterval',
            name='kind',
            field=models.CharField(choices=[('service', 'service'), ('maintenance', 'maintenance'), ('life', 'life limit'), ('overhaul', 'time between overhauls')], default='service', max_length=20, verbose_name='kind'),
        ),
        migrations.AlterField(
            model_name='historicalinterval',
            name='tolerance_hours',
            field=models.FloatField(default=0, validators=[django.core.validators.MinValueValidator(0)], verbose_name='tolerance in hours'),
        ),
        migrations.AlterField(
            model_name='interval',
            name='device_type',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.devicetype', verbose_name='device type'),
        ),
        migrations.AlterField(
            model_name='interval',
            name='hours',
            field=models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(1000000)], verbose_name='flight hours'),
        ),
        migrations.AlterField(
            model_name='interval',
            name='kind',
            field=models.CharField(choices=[('service', 'service'), ('maintenance', 'maintenance'), ('life', 'life limit'), ('overhaul', 'time between overhauls')], default='service', max_length=20, verbose_name='kind'),
        ),
        migrations.AlterField(
            model_name='interval',
            name='tolerance_hours',
            field=models.FloatField(default=0, validators=[django.core.validators.MinValueValidator(0)], verbose_name='tolerance in hours'),
        ),
        migrations.AddConstraint(
            model_name='duepoint',
            constraint=models.UniqueConstraint(fields=('aircraft', 'interval'), name='aircraft_due_point'),
        ),
        migrations.AddConstraint(
            model_name='interval',
            constraint=models.UniqueConstraint(fields=('aircraft_type', 'code'), name='aircraft_interval_code'),
        ),
    ]
