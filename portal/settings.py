from pathlib import Path

BASE_DIR = Path(__file__).resolve().parent.parent
SECRET_KEY = "replaced-by-the-key-in-the-home"
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.postgres",
    "pgtrigger",
    "transport",
    "billing",
    "portal",
]
DATABASES = {
    "default": {"ENGINE": "django.db.backends.postgresql", "NAME": "citygate", "HOST": "/nonexistent"}
}
AUTH_USER_MODEL = "transport.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "America/Chicago"
USE_TZ = True
