from functools import lru_cache

from django.db.models import QuerySet

from transport.prepared import Prepared
from transport.tables import IN_FORCE
from transport.tariffs.models import StoredVersion
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion

_CONTENTS = Prepared(StoredVersion.objects.filter(IN_FORCE).order_by("pk").values_list("tariff", "digest"))


def tariff_book() -> TariffBook:
    """Every version in force. One small query; hold on to the book instead of asking in a loop."""
    return _book(tuple(_CONTENTS()))


@lru_cache(maxsize=4)
def _book(contents: tuple[tuple[str, str], ...]) -> TariffBook:
    # Keyed by content, so neither another process's load nor a rollback can leave it stale.
    rows = StoredVersion.objects.filter(digest__in={digest for _, digest in contents})
    sources = dict(rows.distinct("digest").values_list("digest", "source"))
    return TariffBook(version_in(sources[digest], code) for code, digest in contents)


def version_in(source: str, code: str) -> TariffVersion:
    return next(version for version in parse_tariffs(source) if version.code == code)


def stored_versions(code: str) -> QuerySet[StoredVersion]:
    """Newest first, superseded ones too."""
    return StoredVersion.objects.filter(tariff=code).order_by("-effective_from", "-pk")
