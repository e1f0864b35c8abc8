import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()
get_resolver().reverse_dict  # noqa: B018  (imports every page now, and not in the first request)
gc.freeze()  # or a request now and then would wait while the collector walked all that was imported
