from django.apps import apps

from zsl.backup.tables import kept


def test_a_backup_leaves_out_the_derived_tables_and_sessions_and_nothing_else():
    models = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    left_out = {models[table].__name__ for table in models.keys() - kept(models).keys()}
    derived = {"Stay", "FlightPack", "Tally", "Measurement", "Watch", "DueMark", "DuePoint", "Inspection", "Finding"}
    derived |= {"AircraftDueMark", "AircraftInspection", "BulletinPoint"}
    assert left_out == derived | {"Session", "Site"}
