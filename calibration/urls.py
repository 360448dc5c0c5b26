from django.urls import path

from calibration.views import jobs, orders, readings, runs

urlpatterns = [
    path("orders/", orders.orders, name="orders"),
    path("orders/add/", orders.start_order, name="order-start"),
    path("customers/<int:pk>/orders/add/", orders.add_order, name="order-add"),
    path("orders/<int:pk>/", orders.order, name="order"),
    path("orders/<int:pk>/edit/", orders.edit_order, name="order-edit"),
    path("orders/<int:pk>/items/add/", orders.add_job, name="job-add"),
    path("runs/", runs.runs, name="runs"),
    path("runs/add/", runs.add_run, name="run-add"),
    path("runs/<int:pk>/", runs.run, name="run"),
    path("runs/<int:pk>/edit/", runs.edit_run, name="run-edit"),
    path("runs/<int:pk>/compute/", runs.compute_run, name="run-compute"),
    path("runs/<int:pk>/readings/", readings.readings, name="readings"),
    path("runs/<int:pk>/readings/cells/", readings.cells, name="reading-cells"),
    path("runs/<int:pk>/readings/changes/", readings.changes, name="reading-changes"),
    path("jobs/", jobs.jobs, name="jobs"),
    path("jobs/<int:pk>/", jobs.job, name="job"),
    path("jobs/<int:pk>/edit/", orders.edit_job, name="job-edit"),
    path("jobs/<int:pk>/cancel/", orders.cancel, name="job-cancel"),
    path("jobs/<int:pk>/points/", runs.choose_points, name="job-points"),
    path("jobs/<int:pk>/take-out/", runs.take_out, name="job-take-out"),
    path("jobs/<int:pk>/compute/", jobs.compute, name="job-compute"),
    path("jobs/<int:pk>/return/", jobs.return_to_technician, name="job-return"),
    path("jobs/calculations/<int:pk>/retry/", jobs.retry, name="calculation-retry"),
    path("jobs/results/<int:pk>.svg", jobs.chart, name="result-chart"),
    path("jobs/results/<int:pk>/worksheet/", jobs.worksheet, name="worksheet"),
]
