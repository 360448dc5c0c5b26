"""This app's own routes. `lab.api.urls` was released as all of the product's, and still names those."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from lab.api import caller, customers, reference

router = SimpleRouter()
router.register("customers", customers.Customers, "customer")
router.register("contacts", customers.Contacts, "contact")

urlpatterns = [
    path("schema/", reference.schema, name="schema"),
    path("docs/", reference.docs, name="docs"),
    path("me/", caller.Caller.as_view({"get": "retrieve"}), name="me"),
    *router.urls,
]
