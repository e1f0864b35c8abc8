import gc
import os
from pathlib import Path

from django.core.signals import request_finished
from django.core.wsgi import get_wsgi_application
from django.template import engines
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()

# Every page is imported and compiled now, once for all processes, and not in someone's first request.
get_resolver().reverse_dict  # noqa: B018
for folder in map(Path, engines["django"].dirs):
    for path in folder.rglob("*.html"):
        engines["django"].get_template(path.relative_to(folder).as_posix())

gc.freeze()  # or a request now and then would wait while the collector walked all that was imported


def collect_garbage(**_: object) -> None:
    """Once a request is answered. Left to pile up, it would stall a later one for a tenth of a second."""
    young, _middle, old = gc.get_count()
    if young > 2000:  # far below the threshold in `apps`, so that the collector seldom starts by itself
        gc.collect(2 if old >= 10 else 1)  # every tenth time, what outlived earlier requests too


request_finished.connect(collect_garbage)
