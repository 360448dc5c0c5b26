"""Works with nothing set: SQLite and an embedded worker. DATABASE_URL and REDIS_URL make it a server."""

import warnings
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext
import environ
import font_roboto
from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy

from lab.api import settings as api
from lab.operations import data_folder
from lab.operations.addresses import with_credentials_escaped

django_stubs_ext.monkeypatch()
env = environ.Env()


def _count(name: str, default: int) -> int:
    given = env.str(name, default="").strip() or str(default)
    if not (given.isdecimal() and 1 <= int(given) <= 10**6):
        raise ImproperlyConfigured(f"{name} must be a whole number from 1 to 1000000, not {given!r}.")
    return int(given)


def _address(name: str) -> str:
    address = with_credentials_escaped(env.str(name, default="").strip())
    try:
        urlsplit(address).port  # noqa: B018 (reading it tests it)
    except ValueError as error:
        if "," not in address:  # PostgreSQL takes a list of hosts
            raise ImproperlyConfigured(f"{name} must look like scheme://user:password@host:port.") from error
    return address


_PACKAGE = Path(__file__).resolve().parent
# The wheel carries templates, static files and translations inside this package.
ASSETS = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
FONTS = Path(font_roboto.font_directory)
ROCIO_HOME = data_folder.folder()

DEBUG = env.bool("ROCIO_DEBUG", default=False)
# Lazy, so that a command which needs no data folder creates none.
SECRET_KEY = env.str("ROCIO_SECRET_KEY", default="") or lazy(data_folder.secret_key, str)()

PUBLIC_URL = env.str("ROCIO_PUBLIC_URL", default="").rstrip("/")
_public = urlsplit(PUBLIC_URL)
if PUBLIC_URL and (_public.scheme not in ("http", "https") or not _public.hostname or _public.path):
    raise ImproperlyConfigured(f"ROCIO_PUBLIC_URL must look like https://lab.example, not {PUBLIC_URL!r}.")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("ROCIO_ALLOWED_HOSTS", default=[])]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(_public.hostname)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
# Rocío speaks plain HTTP, so an https address means a proxy in front, which must set this header.
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _public.scheme == "https"
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if SECURE_SSL_REDIRECT else None
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SECURE_SSL_HOST = _public.netloc or None
SECURE_HSTS_SECONDS = 365 * 86400 if SECURE_SSL_REDIRECT else 0
# Whether HSTS covers the subdomains, and whether browsers preload it, is for the domain's owner to say.
SECURE_HSTS_INCLUDE_SUBDOMAINS = env.bool("ROCIO_HSTS_SUBDOMAINS", default=False)
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
SESSION_COOKIE_NAME = "rocio_session"
CSRF_COOKIE_NAME = "rocio_csrf"
CSRF_FAILURE_VIEW = "lab.ui.error_pages.csrf_failure"

INSTALLED_APPS = [
    "rocio",
    "quality",
    "certificates",
    "calibration",
    "instruments",
    "lab",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_htmx",
    "django_tables2",
    *api.APPS,
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "lab.ui.middleware.browser_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "lab.security.limits.limit_size",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "lab.security.sessions.end_when_idle",
    "lab.ui.middleware.SignInRequired",
    "lab.views.second_factor.SecondFactorRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "lab.ui.middleware.laboratory_context",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "rocio.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "lab.permissions.template_context",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "lab.templatetags.lab"],
        },
    }
]
FORM_RENDERER = "lab.forms.base.Renderer"
DJANGO_TABLES2_TEMPLATE = "layout/table.html"

if _database := _address("DATABASE_URL"):
    DATABASES = {"default": {**env.db_url_config(_database), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
    if "postgresql" not in DATABASES["default"].get("ENGINE", ""):
        raise ImproperlyConfigured("DATABASE_URL must begin with postgres://. Leave it unset to use SQLite.")
    # PostgreSQL's default is for spinning disks, and makes a search read whole tables that it could look up.
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("options", "-c random_page_cost=1.1")
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": ROCIO_HOME / data_folder.DATABASE,
            "OPTIONS": {
                # A transaction takes the write lock at once, which stands in for SELECT FOR UPDATE.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "lab.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
IDLE_MINUTES = _count("ROCIO_IDLE_MINUTES", 60)

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
LOCKOUT_MINUTES = 15
AXES_COOLOFF_TIME = timedelta(minutes=LOCKOUT_MINUTES)
AXES_FAILURE_LIMIT = 5
# Both together: by address alone, one person's typing would lock out everyone behind the same proxy.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = False
AXES_SENSITIVE_PARAMETERS = ["username", "current", "new_password", "repeated", "code", "csrfmiddlewaretoken"]
AXES_USERNAME_CALLABLE = "lab.security.limits.account_tried"
AXES_LOCKOUT_CALLABLE = "lab.security.limits.locked_out"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("es", "Español")]
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "UTC"  # of storage; pages and certificates use the laboratory's

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("fonts", FONTS)]
WHITENOISE_USE_FINDERS = True  # so that there is no collectstatic step
STORAGES = {
    "default": {
        "BACKEND": "lab.operations.storage.DurableStorage",
        "OPTIONS": {"location": ROCIO_HOME / "files", "file_permissions_mode": 0o600},
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
LARGEST_REQUEST = 256 * 2**20
DATA_UPLOAD_MAX_NUMBER_FILES = 300
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000  # a certificate's tables have a field for each cell

REST_FRAMEWORK, SPECTACULAR_SETTINGS = api.REST_FRAMEWORK, api.SPECTACULAR
API_REQUESTS_A_MINUTE = _count("ROCIO_API_REQUESTS_A_MINUTE", 1200)
API_SLOW_REQUESTS_A_MINUTE = _count("ROCIO_API_SLOW_REQUESTS_A_MINUTE", 30)

EMAIL_URL = _address("EMAIL_URL")
if EMAIL_URL:
    globals().update(
        env.email_url_config(EMAIL_URL, "lab.operations.smtp.EmailBackend" if EMAIL_URL.startswith("smtp") else None)
    )
EMAIL_TIMEOUT = 20
MAIL_FROM = env.str("ROCIO_MAIL_FROM", default="")

# Not a setting on a page, since whoever names a library runs its code.
PKCS11_LIBRARY = env.str("ROCIO_PKCS11_LIBRARY", default="")

# What each sweep also does. `lab` names the other apps by string only.
CHORES = ["certificates.actions.notices.remind_of_due_dates", "lab.operations.storage.remove_abandoned_drafts"]
BATCHES = {
    "import": "instruments.imports.background.import_in_steps",
    "compute": "calibration.actions.whole_run.compute_in_steps",
    "submit": "calibration.actions.whole_run.submit_in_steps",
    "approve": "certificates.actions.issue.approve_in_steps",
}

REDIS_URL = _address("REDIS_URL")
if REDIS_URL and urlsplit(REDIS_URL).scheme not in ("redis", "rediss"):
    raise ImproperlyConfigured("REDIS_URL must begin with redis:// or rediss://. Leave it unset on one computer.")
if REDIS_URL.startswith("rediss:") and "ssl_cert_reqs=" not in REDIS_URL:  # kombu would trust any certificate
    REDIS_URL += f"{'&' if '?' in REDIS_URL else '?'}ssl_cert_reqs=required"
# A task that has run this long has lost its worker, and the sweep queues it again.
WORK_LEASE_SECONDS = _count("ROCIO_WORK_LEASE_SECONDS", 120)
SWEEP_SECONDS = _count("ROCIO_SWEEP_SECONDS", 30)
CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_connect_timeout": 1, "socket_timeout": 5, "max_retries": 0} if REDIS_URL else {"polling_interval": 0.05}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_PUBLISH_RETRY = False  # staff never wait for a broker; the sweep makes up for a lost call
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = bool(REDIS_URL)
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "lab.tasks.sweep", "schedule": SWEEP_SECONDS, "options": {"expires": SWEEP_SECONDS}}
}

LOG_FORMAT = env.str("ROCIO_LOG_FORMAT", default="") or ("json" if REDIS_URL else "plain")
if LOG_FORMAT not in ("json", "plain"):
    raise ImproperlyConfigured(f"ROCIO_LOG_FORMAT must be json or plain, not {LOG_FORMAT!r}.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "lab.operations.logging.Plain"}, "json": {"()": "lab.operations.logging.Json"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": LOG_FORMAT}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "lab.work": {"level": "INFO" if LOG_FORMAT == "json" else "WARNING"},
        "multiprocessing": {"handlers": ["console"], "propagate": False},  # says when a worker's child dies
        "fontTools": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        # These log a traceback for a bad signature, which `verify` reports in its own words.
        "pyhanko": {"level": "CRITICAL"},
        "pyhanko_certvalidator": {"level": "CRITICAL"},
    },
}
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")  # it imports DSA; Rocío signs with RSA
