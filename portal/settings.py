"""Everything an operator sets comes from the environment; docs/operating.md lists it."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from portal.stack.home import Home
from portal.stack.valkey import broker_url

env = environ.Env()

BASE_DIR = Path(__file__).resolve().parent.parent
# A wheel carries the checkout's templates/ and static/ inside the portal package.
ASSETS_DIR = BASE_DIR / "portal" if (BASE_DIR / "portal" / "static").is_dir() else BASE_DIR

_home = Home.from_environment()
CITYGATE_HOME = _home.path
CITYGATE_DROP_FOLDER = Path(env.str("CITYGATE_DROP_FOLDER", "") or CITYGATE_HOME / "drop").resolve()
SECRET_KEY = env.str("CITYGATE_SECRET_KEY", "") or _home.secret_key()
DEBUG = False

# The address in links and mail. `serve` sets it to its own port when the operator gives none.
CITYGATE_PUBLIC_URL = (env.str("CITYGATE_PUBLIC_URL", "") or "http://127.0.0.1:8000").rstrip("/")
_public = urlsplit(CITYGATE_PUBLIC_URL)
if _public.scheme not in ("http", "https") or not _public.hostname or _public.path:
    raise ImproperlyConfigured(
        "CITYGATE_PUBLIC_URL must be an address with no path, such as https://gas.example.com."
    )
ALLOWED_HOSTS = [_public.hostname, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [CITYGATE_PUBLIC_URL]

if _public.scheme == "https":
    # The web server listens on loopback only, so these headers can come from nobody but the proxy.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    ALLAUTH_TRUSTED_PROXY_COUNT = 1
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _public.netloc
    SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    ACCOUNT_DEFAULT_HTTP_PROTOCOL = "https"

if _provider := env.str("CITYGATE_OIDC_URL", ""):
    _sso = {
        "provider_id": "sso",
        "name": env.str("CITYGATE_OIDC_NAME", "") or "single sign-on",
        "client_id": env.str("CITYGATE_OIDC_CLIENT_ID"),
        "secret": env.str("CITYGATE_OIDC_CLIENT_SECRET"),
        "settings": {"server_url": _provider},
    }
    SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"OAUTH_PKCE_ENABLED": True, "APPS": [_sso]}}

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "frame-ancestors 'none'; form-action 'self'"
)
SESSION_COOKIE_AGE = 12 * 3600

INSTALLED_APPS = [
    "portal",
    "billing",
    "transport",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pgtrigger",
    "rest_framework",
]
MIDDLEWARE = [
    "portal.middleware.stamp_arrival",
    "portal.monitoring.requests.observe",
    "django.middleware.security.SecurityMiddleware",
    "portal.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.pages.accounts.middleware.RequireSecondStep",
    "django_htmx.middleware.HtmxMiddleware",
]
ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates", *sorted(BASE_DIR.glob("portal/pages/*/templates"))],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.pages.kit.context.frame",
            ],
            "builtins": [
                "django.templatetags.static",
                "portal.templatetags.figures",
                "portal.templatetags.kit",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static", *sorted(BASE_DIR.glob("portal/pages/*/static"))]
WHITENOISE_USE_FINDERS = True

EMBEDDED_DATABASE = not env.str("DATABASE_URL", "")
_database: dict[str, Any] = (
    {"NAME": "postgres", "USER": "citygate", "HOST": str(_home.database_sockets), "PORT": 5432}
    if EMBEDDED_DATABASE
    else env.db_url("DATABASE_URL")
)
if "postgresql" not in _database.setdefault("ENGINE", "django.db.backends.postgresql"):
    raise ImproperlyConfigured("DATABASE_URL must name a PostgreSQL database: postgres://USER@HOST/NAME.")
# A machine that loses power closes no connection. By default the other end would wait for two hours: the
# server holding that worker's locks, and a worker waiting for that server's answer. Here it is a minute.
_database["OPTIONS"] = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "options": "-c tcp_keepalives_idle=30 -c tcp_keepalives_interval=10 -c tcp_keepalives_count=3",
    **_database.get("OPTIONS", {}),
}
_database["OPTIONS"].setdefault("prepare_threshold", 2)  # for transport.prepared alone
DATABASES = {"default": {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True, **_database}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Sign-in throttling must hold across processes and while the broker is down. "local" is one process's.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "portal_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    },
    "local": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 10_000},
    },
}

EMBEDDED_BROKER = not env.str("REDIS_URL", "")
BROKER_URL = broker_url(_home) if EMBEDDED_BROKER else env.str("REDIS_URL")
if not BROKER_URL.startswith(("redis://", "rediss://", "redis+socket://")):
    raise ImproperlyConfigured("REDIS_URL must look like redis://HOST:6379/0, or rediss:// for TLS.")

# With no mail server, notices still show in the portal and `citygate invite` prints its link.
EMAIL_CONFIGURED = bool(env.str("EMAIL_URL", ""))
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
EMAIL_TIMEOUT = 20
if EMAIL_CONFIGURED:
    vars().update(env.email_url("EMAIL_URL"))
DEFAULT_FROM_EMAIL = env.str("CITYGATE_FROM_EMAIL", "") or f"Citygate <citygate@{_public.hostname}>"

AUTH_USER_MODEL = "transport.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"
ACCOUNT_ADAPTER = "portal.pages.accounts.adapters.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"  # an invitation's link has proved the address
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600
SOCIALACCOUNT_ADAPTER = "portal.pages.accounts.adapters.SocialAccountAdapter"
SOCIALACCOUNT_AUTO_SIGNUP = False
# A link, since browsers hold a form's redirects to form-action and a provider may pass through any host.
SOCIALACCOUNT_LOGIN_ON_GET = True
MFA_ADAPTER = "portal.pages.accounts.adapters.MfaAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "Citygate"
MFA_TOTP_TOLERANCE = 1  # a code may turn over while it is being typed

CITYGATE_API_REQUESTS_A_MINUTE = env.int("CITYGATE_API_REQUESTS_A_MINUTE", 20_000)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portal.api.authentication.BearerToken",
        "portal.api.authentication.Session",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_PAGINATION_CLASS": "portal.api.pagination.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "portal.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    "NUM_PROXIES": 1 if _public.scheme == "https" else 0,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Citygate API",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "REDOC_DIST": "SIDECAR",
}

LANGUAGE_CODE = "en-us"
USE_I18N = False
TIME_ZONE = "America/Chicago"
USE_TZ = True
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # a nomination grid posts a field for each point and day

_log_level = (env.str("CITYGATE_LOG_LEVEL", "") or "warning").upper()
_log_format = (env.str("CITYGATE_LOG_FORMAT", "") or "text").lower()
if _log_level not in ("DEBUG", "INFO", "WARNING", "ERROR") or _log_format not in ("text", "json"):
    raise ImproperlyConfigured(
        "CITYGATE_LOG_LEVEL must be debug, info, warning or error, and CITYGATE_LOG_FORMAT text or json."
    )
LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
            "datefmt": "%Y-%m-%d %H:%M:%S%z",
        },
        "json": {"()": "portal.monitoring.logs.JsonLines"},
    },
    "filters": {
        "outages": {"()": "portal.monitoring.logs.OutagesInBrief"},
        "slow": {"()": "portal.monitoring.logs.SlowTasksOnly"},
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": _log_format, "filters": ["outages"]}
    },
    "root": {"handlers": ["stderr"], "level": _log_level},
    # A refused request is routine, and portal.requests has its line.
    "loggers": {"django": {"handlers": [], "level": _log_level}, "django.request": {"level": "ERROR"}},
}
if _log_level == "INFO":
    LOGGING["loggers"] |= {
        "celery.beat": {"level": "WARNING"},
        "celery.worker.strategy": {"level": "WARNING"},
        "celery.app.trace": {"filters": ["slow"]},
    }
