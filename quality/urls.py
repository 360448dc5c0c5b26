from django.urls import path

from lab.views.downloads import attachment
from quality.models import Validation
from quality.views import impact, overview, traceability

urlpatterns = [
    path("certificates/<int:pk>/dossier.zip", traceability.dossier, name="certificate-dossier"),
    path("certificates/<int:pk>/traceability/", traceability.chain, name="certificate-chain"),
    path("quality/", overview.overview, name="quality"),
    path("quality/reliance/<str:kind>/<int:pk>/", traceability.reliance, name="reliance"),
    path("quality/impact/", impact.assessments, name="assessments"),
    path("quality/impact/<int:pk>/", impact.assessment, name="assessment"),
    path("quality/impact/<int:pk>/retry/", impact.retry, name="assessment-retry"),
    path("quality/impact/decisions/<int:pk>/", impact.decide, name="impact-decide"),
    path("quality/authorizations/on/", overview.authorized_on, name="authorized-on"),
    path("quality/validation/", overview.validations, name="validations"),
    path(
        "quality/validation/<int:pk>/pdf/", attachment, {"model": Validation, "field": "report"}, name="validation-pdf"
    ),
]
