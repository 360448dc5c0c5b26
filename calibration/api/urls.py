from django.urls import path
from rest_framework.routers import SimpleRouter

from calibration.api import (
    analyses,
    authorizations,
    evaluation,
    jobs,
    logs,
    orders,
    points,
    procedures,
    readings,
    results,
    runs,
)
from lab.api.views import ID

router = SimpleRouter()
router.register("orders", orders.Orders, "order")
router.register("jobs", jobs.Jobs, "job")
router.register("procedures", procedures.Procedures, "procedure")
router.register("runs", runs.Runs, "run")
router.register(f"runs/(?P<run_id>{ID})/readings", readings.Readings, "reading")
router.register(f"runs/(?P<run_id>{ID})/reading-changes", readings.ReadingChanges, "reading-change")
router.register("points", points.Points, "point")
router.register("logger-files", logs.LoggerFiles, "logger-file")
router.register("logger-analyses", analyses.LoggerAnalyses, "logger-analysis")
router.register("calculations", results.Calculations, "calculation")
router.register("authorizations", authorizations.Authorizations, "authorization")
router.register("results", results.Results, "result")

urlpatterns = [*router.urls, path("evaluate/", evaluation.Evaluation.as_view({"post": "evaluate"}), name="evaluate")]
