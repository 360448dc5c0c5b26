"""The API's part of the settings."""

APPS = ["rest_framework", "django_filters", "drf_spectacular", "drf_spectacular_sidecar"]

REST_FRAMEWORK = {
    # No session: a page on another site could then act for whoever is signed in.
    "DEFAULT_AUTHENTICATION_CLASSES": ["lab.api.access.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["lab.api.access.RolePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["lab.api.throttles.TokenThrottle", "lab.api.throttles.SlowWorkThrottle"],
    "DEFAULT_PARSER_CLASSES": ["lab.api.parsing.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "lab.api.parsing.OneFormat",
    "DEFAULT_FILTER_BACKENDS": ["lab.api.lists.StrictFilters"],
    "DEFAULT_PAGINATION_CLASS": "lab.api.lists.Pages",
    "DEFAULT_SCHEMA_CLASS": "lab.api.schema.Schema",
    "EXCEPTION_HANDLER": "lab.api.errors.answer",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR = {
    "TITLE": "Rocío",
    "VERSION": "1",
    "DESCRIPTION": (
        "Does a calibration laboratory's work by the same rules and roles as its pages.\n\n"
        "Make a token under [API tokens](/tokens/) and send it as `Authorization: Bearer <token>`. "
        'Measured figures are decimal text, such as `"40.10"`, and keep every digit. '
        "A change that is sent again with the same `Idempotency-Key` is done once."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # Choices stay inside their fields, so that no generated name for them becomes part of the promise.
    "POSTPROCESSING_HOOKS": [],
}
