from django.apps import AppConfig


class LogCardsConfig(AppConfig):
    name = "records.logcards"
    # Databases and backups know its migrations by this label.
    label = "cards"
