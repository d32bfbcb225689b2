"""Settings come from the environment. With none, the site runs on SQLite in `ZSL_HOME` (docs/operations/running.md)."""

from datetime import timedelta
from importlib.util import find_spec
from logging import getLevelNamesMapping
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from zsl import environment, home, network_settings
from zsl.environment import env, number
from zsl.translations import compile_catalogues

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates, static files and translations inside this package; a checkout has them at the top.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent

ZSL_HOME = environment.folder("ZSL_HOME", home.location())
DATABASE_URL = env.str("DATABASE_URL", "")
REDIS_URL = environment.redis_url("REDIS_URL")
DEBUG = env.bool("ZSL_DEBUG", False)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *environment.hosts("ZSL_ALLOWED_HOSTS")]
ZSL_TRUSTED_PROXIES = environment.networks("ZSL_TRUSTED_PROXIES")

SECRET_KEY = env.str("ZSL_SECRET_KEY", "")
if not SECRET_KEY:
    if DATABASE_URL:
        raise ImproperlyConfigured("With DATABASE_URL, set ZSL_SECRET_KEY too: 50 or more random characters.")
    SECRET_KEY = home.secret_key(ZSL_HOME)

DATABASES: dict[str, Any] = {
    "default": environment.database("DATABASE_URL")
    if DATABASE_URL
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": ZSL_HOME / "zsl.sqlite3"}
}
if DATABASES["default"].get("ENGINE") == "django.db.backends.sqlite3":
    DATABASES["default"]["OPTIONS"] = {
        # Taking the write lock at BEGIN lets writers queue; taking it later would fail at once when busy.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-64000",
    }
else:
    DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
# How long a request waits for another writer. PostgreSQL can take twice this, and nginx gives up after a minute.
ZSL_SAVE_WAIT = number("ZSL_SAVE_WAIT", 20, least=1, most=3600)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "zsl",
    "records",
    "records.home",
    "records.search",
    "records.store",
    "records.logcards",
    "records.entry",
    "records.drafts",
    "records.quality",
    "records.audit",
    "records.recording",
    "records.documents",
    "records.defects",
    "records.planning",
    "records.status",
    "records.importing",
    "records.exchange",
    "records.offline",
    "records.ldap",
    "analytics",
    "analytics.missions",
    "analytics.fleet_status",
    "analytics.studies",
    "analytics.failures",
    "analytics.forecasts",
    "analytics.flying",
    "analytics.costs",
    "analytics.feed",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap",
    "fontawesome",
    "chartkick.django",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

MIDDLEWARE = [
    "zsl.operations.proxies.middleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "zsl.operations.request_log.middleware",
    "csp.middleware.CSPMiddleware",
    "records.common.web.waiting.LimitedWait",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "records.signin.leaving.middleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "records.signin.second_step.middleware",
    "records.common.web.parameters.KnownParameters",
    "records.common.web.unknown_keys.UnknownKeys",
    "records.logcards.twins.middleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
    "records.resending.middleware.SaveOnce",
]

ROOT_URLCONF = "zsl.urls"
WSGI_APPLICATION = "zsl.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "records.common.templatetags.zsl",
            ],
            "libraries": {"administration": "records.common.templatetags.administration"},
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "zsl.navigation.navigation",
            ],
        },
    }
]
FORM_RENDERER = "records.common.web.forms.Renderer"

STATIC_URL = "/static/"
_fonts = find_spec("font_source_sans_pro")
FONT_DIR = Path(str(_fonts and _fonts.origin)).parent / "files"
STATICFILES_DIRS = [ASSETS / "static", ("fonts", FONT_DIR)]
# Served straight from the packages, so that no site has to run collectstatic.
WHITENOISE_USE_FINDERS = True

MEDIA_ROOT = ZSL_HOME / "files"
ZSL_BACKUP_DIR = environment.folder("ZSL_BACKUP_DIR", Path(env.str("ZSL_BACKUP_DIR", "") or ZSL_HOME / "backups"))
ZSL_BACKUP_KEEP = number("ZSL_BACKUP_KEEP", 7)
ZSL_BACKUP_RECIPIENTS = network_settings.backup_recipients("ZSL_BACKUP_RECIPIENTS")
ZSL_EXCHANGE_TRUSTED_ONLY = env.bool("ZSL_EXCHANGE_TRUSTED_ONLY", False)

AUTH_USER_MODEL = "records.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
SIMPLE_HISTORY_REVERT_DISABLED = True
SESSION_COOKIE_AGE = number("ZSL_SESSION_HOURS", 12, least=1, most=10**6) * 3600
ZSL_TOKEN_DAYS = number("ZSL_TOKEN_DAYS", 365, most=10**6)
ZSL_API_RATE = number("ZSL_API_RATE", 6000)
ZSL_CALC_RATE = number("ZSL_CALC_RATE", 300)
# Each of these holds a thread of its web process. 0 leaves the number to the server.
ZSL_CALC_QUEUE = number("ZSL_CALC_QUEUE", 0, most=50)

ZSL_SIGN_RELEASES = env.bool("ZSL_SIGN_RELEASES", False)
ZSL_TOTP_ROLES = env.list("ZSL_TOTP_ROLES")
if not set(ZSL_TOTP_ROLES) <= {"technician", "analyst", "administrator"}:
    raise ImproperlyConfigured("ZSL_TOTP_ROLES takes technician, analyst and administrator, with commas between.")
OTP_TOTP_ISSUER = "ZSŁ"

ZSL_LDAP = network_settings.ldap()
ZSL_LDAP_GRACE_HOURS = number("ZSL_LDAP_GRACE_HOURS", 24, 1, 24 * 365)
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "records.ldap.backend.DirectoryBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# Both together: a shared tablet or a proxy must not lock out everyone behind it.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

# Behind a proxy that ends TLS and sets X-Forwarded-Proto.
ZSL_HTTPS = env.bool("ZSL_HTTPS", False)
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = ZSL_HTTPS
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if ZSL_HTTPS else None
SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
SECURE_HSTS_SECONDS = 365 * 86400 if ZSL_HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGES = [("en", "English"), ("pl", "Polski")]
LANGUAGE_CODE = environment.language("ZSL_LANGUAGE", dict(LANGUAGES))
LANGUAGE_COOKIE_AGE = 5 * 365 * 86400
LOCALE_PATHS = [ASSETS / "locale"]
compile_catalogues(ASSETS / "locale")

USE_TZ = True
TIME_ZONE = environment.zone("ZSL_TIME_ZONE")

DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20
# The form of a large study has far more fields than the default allows.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "records.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["records.common.web.throttles.RequestLimit"],
    "DEFAULT_PARSER_CLASSES": ["records.common.web.api.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "records.common.web.api.Cursor",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "records.common.web.errors.exception_handler",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    # `?format=` names a download, which views handle themselves.
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "ZSŁ API",
    "DESCRIPTION": "Maintenance records and readiness of aircraft equipment.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "OAS_VERSION": "3.1.0",
    "POSTPROCESSING_HOOKS": [
        "analytics.calculating.add_input_schemas",
        "analytics.reports.schema.add_result_schemas",
        "records.common.web.errors.add_error_answers",
        "records.resending.schema.add_key_to_writes",
        "records.common.web.warnings.add_warnings_to_answers",
        "records.common.web.api.untangle_any_value",
    ],
    "PATH_CONVERTER_OVERRIDES": {"id": int},
}

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BEAT_SCHEDULE_FILENAME = str(ZSL_HOME / "beat-schedule")
CELERY_BEAT_SYNC_EVERY = 1
CELERY_BEAT_SCHEDULER = "zsl.operations.beat:Scheduler"
CELERY_BEAT_MAX_LOOP_INTERVAL = 30
# Nothing may hang on a broker that is down or silent.
CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 5}
# Schedules are in seconds, which the embedded worker reads too.
CELERY_BEAT_SCHEDULE: dict[str, dict[str, Any]] = {
    "refresh results": {"task": "zsl.refresh_derived", "schedule": 30},
    "refresh costly results too": {"task": "zsl.refresh_derived", "schedule": 15 * 60, "args": (True,)},
    "resume jobs": {"task": "zsl.resume_jobs", "schedule": 30},
    "watch the clock": {"task": "zsl.watch_clock", "schedule": 30},
    "check the directory": {"task": "zsl.check_directory", "schedule": 5 * 60},
    "keep house": {"task": "zsl.keep_house", "schedule": 10 * 60},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"},
        "json": {
            "()": "pythonjsonlogger.json.JsonFormatter",
            "format": "%(levelname)s %(name)s %(process)s %(message)s",
            "timestamp": True,
        },
    },
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": environment.choice("ZSL_LOG_FORMAT", "plain", ["plain", "json"]),
        }
    },
    "root": {"handlers": ["stderr"], "level": environment.choice("ZSL_LOG_LEVEL", "WARNING", getLevelNamesMapping())},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "axes": {"level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},
    },
}
