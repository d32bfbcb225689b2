from django.urls import path

from analytics.feed.api import ResultsFeed

urlpatterns = [path("api/v1/feed/results/", ResultsFeed.as_view(), name="api-feed-results")]
