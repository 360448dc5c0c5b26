from django.urls import path

from instruments.models import Chamber, Characterization, Generator, Standard, StandardCertificate, StudyLevel
from instruments.views import calculator, chambers, equipment, generators, imports, instruments, standards, studies
from lab.views.laboratory import attachment

urlpatterns = [
    path("import/<slug:kind>/", imports.import_list, name="import"),
    path("import/<slug:kind>/template/", imports.template, name="import-template"),
    path("standards/<int:pk>/certificates/load/", standards.load_certificate, name="standard-certificate-load"),
    path("instruments/", instruments.instruments, name="instruments"),
    path("customers/<int:pk>/instruments/add/", instruments.add_instrument, name="instrument-add"),
    path("instruments/<int:pk>/", instruments.instrument, name="instrument"),
    path("instruments/<int:pk>/edit/", instruments.edit_instrument, name="instrument-edit"),
    path("standards/", standards.standards, name="standards"),
    path("standards/add/", standards.add_standard, name="standard-add"),
    path("standards/<int:pk>/", standards.standard, name="standard"),
    path("standards/<int:pk>/edit/", standards.edit_standard, name="standard-edit"),
    path("standards/<int:pk>/status/", equipment.change_status, {"model": Standard}, name="standard-status"),
    path(
        "standards/<int:pk>/history/<slug:quantity>.svg",
        standards.history_chart,
        name="standard-history-chart",
    ),
    path("standards/<int:pk>/certificates/add/", standards.add_certificate, name="standard-certificate-add"),
    path("standards/certificates/<int:pk>/", standards.certificate, name="standard-certificate"),
    path("standards/certificates/<int:pk>/edit/", standards.edit_certificate, name="standard-certificate-edit"),
    path(
        "standards/certificates/<int:pk>/pdf/",
        attachment,
        {"model": StandardCertificate, "field": "document"},
        name="standard-certificate-pdf",
    ),
    path("standards/curves/<int:pk>.svg", standards.curve_chart, name="curve-chart"),
    path("chambers/", chambers.chambers, name="chambers"),
    path("chambers/generators/", generators.generators, name="generators"),
    path("chambers/generators/add/", generators.add_generator, name="generator-add"),
    path("chambers/generators/<int:pk>/", generators.generator, name="generator"),
    path("chambers/generators/<int:pk>/edit/", generators.edit_generator, name="generator-edit"),
    path(
        "chambers/generators/<int:pk>/status/", equipment.change_status, {"model": Generator}, name="generator-status"
    ),
    path("chambers/calculator/", calculator.calculator, name="calculator"),
    path("chambers/add/", chambers.add_chamber, name="chamber-add"),
    path("chambers/<int:pk>/", chambers.chamber, name="chamber"),
    path("chambers/<int:pk>/edit/", chambers.edit_chamber, name="chamber-edit"),
    path("chambers/<int:pk>/status/", equipment.change_status, {"model": Chamber}, name="chamber-status"),
    path(
        "chambers/<int:pk>/characterizations/add/<slug:quantity>/",
        chambers.add_characterization,
        name="characterization-add",
    ),
    path("chambers/characterizations/<int:pk>/", chambers.characterization, name="characterization"),
    path(
        "chambers/characterizations/<int:pk>/edit/",
        chambers.edit_characterization,
        name="characterization-edit",
    ),
    path(
        "chambers/characterizations/<int:pk>/pdf/",
        attachment,
        {"model": Characterization, "field": "document"},
        name="characterization-pdf",
    ),
    path("chambers/<int:pk>/studies/add/", studies.add_study, name="study-add"),
    path("chambers/studies/<int:pk>/", studies.study, name="study"),
    path("chambers/studies/<int:pk>/edit/", studies.edit_study, name="study-edit"),
    path("chambers/studies/<int:pk>/sensors/", studies.edit_sensors, name="study-sensors"),
    path("chambers/studies/<int:pk>/levels/add/", studies.add_level, name="study-level-add"),
    path("chambers/levels/<int:pk>/remove/", studies.remove_level, name="study-level-remove"),
    path("chambers/levels/<int:pk>/file/", attachment, {"model": StudyLevel, "field": "file"}, name="study-level-file"),
    path("chambers/levels/<int:pk>.svg", studies.chart, name="study-chart"),
]
