from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter

from lab.api import caller, customers, reference

app_name = "api"

router = SimpleRouter()
router.register("customers", customers.Customers, "customer")
router.register("contacts", customers.Contacts, "contact")

version_1 = [
    path("schema/", reference.schema, name="schema"),
    path("docs/", reference.docs, name="docs"),
    path("me/", caller.Caller.as_view({"get": "retrieve"}), name="me"),
    *router.urls,
    path("", include("instruments.api.urls")),
    path("", include("calibration.api.urls")),
    path("", include("certificates.api.urls")),
]

urlpatterns = [path("v1/", include(version_1)), re_path("", reference.unknown, name="unknown")]
