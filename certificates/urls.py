from django.urls import path

from certificates.views import certificates, home, search, settings

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", search.search, name="search"),
    path("jobs/<int:pk>/draft.pdf", certificates.draft, name="job-draft"),
    path("jobs/<int:pk>/approve/", certificates.approve, name="job-approve"),
    path("runs/<int:pk>/approve/", certificates.approve_run, name="run-approve"),
    path("certificates/", certificates.certificates, name="certificates"),
    path("certificates/<int:pk>/", certificates.certificate, name="certificate"),
    path("certificates/<int:pk>/pdf/", certificates.pdf, name="certificate-pdf"),
    path("certificates/<int:pk>/retry/", certificates.retry, name="certificate-retry"),
    path("laboratory/series/", settings.series, name="series"),
    path("laboratory/signing-key/", settings.signing_keys, name="signing-keys"),
]
