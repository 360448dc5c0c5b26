from django.urls import include, path

from rocio.views import home, search

handler400 = "lab.ui.error_pages.bad_request"
handler500 = "lab.ui.error_pages.server_error"
handler403 = "lab.ui.error_pages.forbidden"
handler404 = "lab.ui.error_pages.not_found"

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", search.search, name="search"),
    path("api/", include("rocio.api_urls")),
    path("", include("lab.views.urls")),
    path("", include("instruments.urls")),
    path("", include("calibration.urls")),
    path("", include("certificates.urls")),
    path("", include("quality.urls")),
]
