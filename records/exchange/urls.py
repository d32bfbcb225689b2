from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.catalogue.models import Aircraft, Device
from records.exchange import views
from records.exchange.api import ExchangeViewSet, SiteKey, TrustedSiteViewSet
from records.exchange.feed_api import JournalFeed

router = SimpleRouter(use_regex_path=False)
router.register("exchange", ExchangeViewSet, "api-exchange")
router.register("trusted-sites", TrustedSiteViewSet, "api-trusted-site")

urlpatterns = [
    path("exchange/", views.exchange, name="exchange"),
    path("exchange/hand-over/<id:pk>/", views.hand_over, {"model": Device}, name="hand-over"),
    path("exchange/hand-over/aircraft/<id:pk>/", views.hand_over, {"model": Aircraft}, name="hand-over-aircraft"),
    path("exchange/<id:pk>/", views.file, name="exchange-file"),
    path("exchange/<id:pk>/download/", views.download, name="exchange-download"),
    path("exchange/<id:pk>/retry/", views.retry, name="exchange-retry"),
    path("api/v1/feed/journal/", JournalFeed.as_view(), name="api-feed-journal"),
    path("api/v1/exchange/key/", SiteKey.as_view(), name="api-exchange-key"),
    path("api/v1/", include(router.urls)),
]
