from django.contrib.auth import views as auth
from django.urls import include, path, reverse_lazy
from rest_framework.routers import SimpleRouter

from records.accounts import views as accounts
from records.catalogue.api import AircraftViewSet, DeviceViewSet
from records.jobs import views as jobs
from records.journal.api import EventViewSet

api = SimpleRouter(use_regex_path=False)
api.register("aircraft", AircraftViewSet, "api-aircraft")
api.register("devices", DeviceViewSet, "api-device")
api.register("events", EventViewSet, "api-event")
api.register("jobs", jobs.JobViewSet, "api-job")

change_password = auth.PasswordChangeView.as_view(
    template_name="accounts/password.html", success_url=reverse_lazy("account")
)

urlpatterns = [
    path("sign-in/", auth.LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", auth.LogoutView.as_view(), name="sign-out"),
    path("account/", accounts.account, name="account"),
    path("account/password/", change_password, name="password"),
    path("account/tokens/<id:pk>/revoke/", accounts.revoke_token, name="revoke-token"),
    path("jobs/<id:pk>/progress/", jobs.progress, name="job-progress"),
    path("api/v1/", include(api.urls)),
]
