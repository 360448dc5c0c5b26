"""gunicorn's settings: `gunicorn -c python:lab.gunicorn lab.wsgi`. Flags and GUNICORN_CMD_ARGS override them."""

from lab import settings

workers = 2
threads = 4
control_socket_disable = True  # signals are enough, and two servers would share its path
# No line for each request: the proxy keeps those.
logconfig_dict = {
    **settings.LOGGING,
    "loggers": {
        **settings.LOGGING["loggers"],  # type: ignore[dict-item]
        "gunicorn.error": {"level": "INFO", "handlers": [], "propagate": True},
        "gunicorn.access": {"level": "WARNING", "handlers": [], "propagate": False},
    },
}
