from apps import __version__

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["apps.core.rest_errors.StrictJSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["apps.core.rest_filters.Backend"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "DEFAULT_THROTTLE_CLASSES": ["apps.core.repeats.IdempotencyKey"],
    "DEFAULT_METADATA_CLASS": None,  # the schema describes the routes, so OPTIONS need not
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "apps.core.rest_errors.handle_exception",
    "PAGE_SIZE": 50,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Tocsin",
    "DESCRIPTION": (
        "Send `Authorization: Bearer <token>`, with a token from your account page. "
        "A failed request answers with `detail`, and with `fields` when particular values are at fault."
    ),
    "VERSION": __version__,
    "SERVE_INCLUDE_SCHEMA": False,
    "OAS_VERSION": "3.1.0",
    "COMPONENT_SPLIT_REQUEST": True,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    # Without the default hook, choices stay inline, so that they need no names.
    "POSTPROCESSING_HOOKS": ["apps.core.rest_schema.describe", "apps.core.repeats.describe"],
}
