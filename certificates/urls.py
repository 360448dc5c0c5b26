from django.urls import path

from certificates.views import approval, certificates, portal, settings, verification

urlpatterns = [
    path("jobs/<int:pk>/draft.pdf", approval.draft, name="job-draft"),
    path("jobs/<int:pk>/approve/", approval.approve, name="job-approve"),
    path("jobs/<int:pk>/abandon-amendment/", approval.abandon, name="amendment-abandon"),
    path("runs/<int:pk>/approve/", approval.approve_run, name="run-approve"),
    path("runs/<int:pk>/labels.pdf", certificates.run_labels, name="run-labels"),
    path("certificates/", certificates.certificates, name="certificates"),
    path("certificates/all.zip", certificates.as_zip, name="certificates-zip"),
    path("certificates/results.csv", certificates.results, name="certificates-results"),
    path("certificates/<int:pk>/", certificates.certificate, name="certificate"),
    path("certificates/<int:pk>/pdf/", certificates.download, {"field": "file"}, name="certificate-pdf"),
    path("certificates/<int:pk>/dcc.xml", certificates.download, {"field": "dcc"}, name="certificate-dcc"),
    path("certificates/<int:pk>/results.csv", certificates.results, name="certificate-results"),
    path("certificates/<int:pk>/label.pdf", certificates.label, name="certificate-label"),
    path("certificates/<int:pk>/retry/", certificates.retry, name="certificate-retry"),
    path("certificates/<int:pk>/amend/", approval.amend, name="certificate-amend"),
    path("certificates/<int:pk>/withdraw/", approval.withdraw, name="certificate-withdraw"),
    path("certificates/<int:pk>/adopt/", certificates.adopt, name="certificate-adopt"),
    path("portal/orders/", portal.orders, name="portal-orders"),
    path("portal/instruments/", portal.instruments, name="portal-instruments"),
    path("portal/instruments/<int:pk>/", portal.instrument, name="portal-instrument"),
    path("portal/instruments/<int:pk>/<slug:quantity>.svg", portal.chart, name="portal-chart"),
    path("verify/", verification.verify, name="verify"),
    path("v/<str:code>", verification.verify, name="verification"),
    path("laboratory/series/", settings.series, name="series"),
    path("laboratory/signing-key/", settings.signing_keys, name="signing-keys"),
    path("laboratory/signing-key/token/", settings.token_key, name="signing-key-token"),
]
