import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('records', '0003_coded_error'),
    ]

    operations = [
        migrations.CreateModel(
            name='Counter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True, verbose_name='name')),
            ],
            options={
                'verbose_name': 'counter',
                'verbose_name_plural': 'counters',
                'ordering': ['name'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='HistoricalCounter',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(db_index=True, max_length=100, verbose_name='name')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical counter',
                'verbose_name_plural': 'historical counters',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalWeightedCounter',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('weights', models.JSONField(verbose_name='weights')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical weighted counter',
                'verbose_name_plural': 'historical weighted counters',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='WeightedCounter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('weights', models.JSONField(verbose_name='weights')),
            ],
            options={
                'verbose_name': 'weighted counter',
                'verbose_name_plural': 'weighted counters',
                'ordering': ['device_type__name', 'counter__name'],
            },
        ),
        migrations.AddField(
            model_name='aircraft',
            name='likeness',
            field=models.CharField(db_index=True, editable=False, max_length=64, null=True),
        ),
        migrations.AddField(
            model_name='aircraft',
            name='merged_into',
            field=models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='twins', to='records.aircraft'),
        ),
        migrations.AddField(
            model_name='aircraft',
            name='original_name',
            field=models.CharField(editable=False, max_length=64, null=True),
        ),
        migrations.AddField(
            model_name='aircrafttype',
            name='max_flight_hours',
            field=models.FloatField(blank=True, help_text='A longer flight is refused as a slip in its date. It is 24 hours unless set.', null=True, validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(1000)], verbose_name='longest flight, in hours'),
        ),
        migrations.AddField(
            model_name='device',
            name='likeness',
            field=models.CharField(db_index=True, editable=False, max_length=64, null=True),
        ),
        migrations.AddField(
            model_name='device',
            name='merged_into',
            field=models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='twins', to='records.device'),
        ),
        migrations.AddField(
            model_name='device',
            name='original_name',
            field=models.CharField(editable=False, max_length=64, null=True),
        ),
        migrations.AddField(
            model_name='event',
            name='counts_text',
            field=models.TextField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name='event',
            name='untimed',
            field=models.BooleanField(editable=False, null=True, verbose_name='no clock times'),
        ),
        migrations.AddField(
            model_name='flightpack',
            name='counters',
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name='flightpack',
            name='stated',
            field=models.BinaryField(default=b''),
        ),
        migrations.AddField(
            model_name='historicalaircrafttype',
            name='max_flight_hours',
            field=models.FloatField(blank=True, help_text='A longer flight is refused as a slip in its date. It is 24 hours unless set.', null=True, validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(1000)], verbose_name='longest flight, in hours'),
        ),
        migrations.AddIndex(
            model_name='event',
            index=models.Index(condition=models.Q(('counts_text__isnull', False), ('device__isnull', False)), fields=['device'], name='event_with_device_counts'),
        ),
        migrations.AddField(
            model_name='historicalcounter',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalweightedcounter',
            name='counter',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.counter', verbose_name='counter'),
        ),
        migrations.AddField(
            model_name='historicalweightedcounter',
            name='device_type',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.devicetype', verbose_name='device type'),
        ),
        migrations.AddField(
            model_name='historicalweightedcounter',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='weightedcounter',
            name='counter',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.counter', verbose_name='counter'),
        ),
        migrations.AddField(
            model_name='weightedcounter',
            name='device_type',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.devicetype', verbose_name='device type'),
        ),
        migrations.AddConstraint(
            model_name='weightedcounter',
            constraint=models.UniqueConstraint(fields=('device_type', 'counter'), name='weighted_counter'),
        ),
    ]
