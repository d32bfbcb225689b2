from django.apps import AppConfig


class FeedConfig(AppConfig):
    """Adds the results to exchange files."""

    name = "analytics.feed"

    def ready(self) -> None:
        from analytics.feed.results import changed_after
        from records.exchange.layout import SECTIONS

        SECTIONS["results.jsonl"] = changed_after
