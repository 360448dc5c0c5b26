from django.urls import include, path, re_path

from lab.api import reference

app_name = "api"

version_1 = [path("", include(f"{app}.api.urls")) for app in ("lab", "instruments", "calibration", "certificates")]

urlpatterns = [path("v1/", include(version_1)), re_path("", reference.unknown, name="unknown")]
