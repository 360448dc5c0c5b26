from django.urls import include, path, re_path

from lab.api import reference

app_name = "api"

version_1 = [
    path("", include("lab.api.routes")),
    path("", include("instruments.api.urls")),
    path("", include("calibration.api.urls")),
    path("", include("certificates.api.urls")),
]

urlpatterns = [path("v1/", include(version_1)), re_path("", reference.unknown, name="unknown")]
