from django.contrib.auth import views as auth
from django.urls import include, path, reverse_lazy
from rest_framework.routers import SimpleRouter

from records.admin import api as kept
from records.admin.directory_api import DirectoryGroupViewSet
from records.api.catalogue import AircraftViewSet, DeviceViewSet
from records.api.events import EventViewSet
from records.common.jobs import views as jobs
from records.signin import account, first_administrator, leaving, second_step
from records.signin.form import SignInForm

api = SimpleRouter(use_regex_path=False)
api.register("aircraft", AircraftViewSet, "api-aircraft")
api.register("devices", DeviceViewSet, "api-device")
api.register("events", EventViewSet, "api-event")
api.register("jobs", jobs.JobViewSet, "api-job")
api.register("units", kept.UnitViewSet, "api-unit")
api.register("aircraft-types", kept.AircraftTypeViewSet, "api-aircraft-type")
api.register("device-types", kept.DeviceTypeViewSet, "api-device-type")
api.register("counters", kept.CounterViewSet, "api-counter")
api.register("weighted-counters", kept.WeightedCounterViewSet, "api-weighted-counter")
api.register("users", kept.UserViewSet, "api-user")
api.register("directory-groups", DirectoryGroupViewSet, "api-directory-group")

sign_in = auth.LoginView.as_view(
    template_name="accounts/sign_in.html",
    authentication_form=SignInForm,
    extra_context={"needs_administrator": first_administrator.is_needed},
)
change_password = auth.PasswordChangeView.as_view(
    template_name="accounts/password.html", success_url=reverse_lazy("account")
)

urlpatterns = [
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-in/code/", second_step.sign_in_code, name="sign-in-code"),
    path("set-up/", first_administrator.set_up, name="set-up"),
    path("account/second-step/", second_step.second_step, name="second-step"),
    path("sign-out/", leaving.sign_out, name="sign-out"),
    path("account/", account.account, name="account"),
    path("account/password/", change_password, name="password"),
    path("account/tokens/<id:pk>/revoke/", account.revoke_token, name="revoke-token"),
    path("jobs/<id:pk>/progress/", jobs.progress, name="job-progress"),
    path("api/v1/", include(api.urls)),
]
