from rest_framework.routers import SimpleRouter

from instruments.api import chambers, generators, instruments, standards

router = SimpleRouter()
router.register("instruments", instruments.Instruments, "instrument")
router.register("standards", standards.Standards, "standard")
router.register("standard-certificates", standards.StandardCertificates, "standard-certificate")
router.register("chambers", chambers.Chambers, "chamber")
router.register("characterizations", chambers.Characterizations, "characterization")
router.register("generators", generators.Generators, "generator")

urlpatterns = router.urls
