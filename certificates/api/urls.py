from rest_framework.routers import SimpleRouter

from certificates.api import approval, certificates

router = SimpleRouter()
router.register("jobs", approval.Approval, "job")
router.register("certificates", certificates.Certificates, "certificate")

urlpatterns = router.urls
