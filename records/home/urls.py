from django.urls import path

from records.home import views

urlpatterns = [
    path("", views.home, name="home"),
]
