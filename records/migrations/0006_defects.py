import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('records', '0005_fill_likeness_and_packs'),
    ]

    operations = [
        migrations.CreateModel(
            name='DeferralCategory',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True, verbose_name='name')),
                ('days', models.PositiveSmallIntegerField(blank=True, help_text='Not counting the day of the defect. With none, each deferral states its own limits.', null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(3650)], verbose_name='days')),
            ],
            options={
                'verbose_name': 'category of deferral',
                'verbose_name_plural': 'categories of deferral',
                'ordering': ['name'],
                'abstract': False,
            },
        ),
        migrations.AddField(
            model_name='event',
            name='approver',
            field=models.CharField(max_length=150, null=True, verbose_name='approver'),
        ),
        migrations.AddField(
            model_name='event',
            name='barred_missions',
            field=models.CharField(max_length=500, null=True, verbose_name='barred missions'),
        ),
        migrations.CreateModel(
            name='HistoricalDeferralCategory',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(db_index=True, max_length=100, verbose_name='name')),
                ('days', models.PositiveSmallIntegerField(blank=True, help_text='Not counting the day of the defect. With none, each deferral states its own limits.', null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(3650)], verbose_name='days')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.CharField(max_length=100, null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
                ('history_user', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'historical category of deferral',
                'verbose_name_plural': 'historical categories of deferral',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
    ]
