import zlib

from django.db.models import QuerySet

from transport.actors import Actor
from transport.loads.models import OWED, ColumnChoice, Load, SentFile, Status
from transport.refusals import NotFound


def visible_loads(actor: Actor) -> QuerySet[Load]:
    """Staff see every load, and a client its own organization's."""
    loads = Load.objects.order_by("-pk")
    return loads if actor.is_staff else loads.filter(organization=actor.organization_id)


def get_load(actor: Actor, pk: int) -> Load:
    load = visible_loads(actor).filter(pk=pk).first()
    if load is None:
        raise NotFound
    return load


def content_of(load: Load) -> bytes:
    if load.file_id is None:
        raise NotFound("The file was too large to keep.")
    return zlib.decompress(SentFile.objects.get(pk=load.file_id).compressed)


def earlier_load(actor: Actor, kind: str, digest: str) -> Load | None:
    return visible_loads(actor).filter(kind=kind, digest=digest, status=Status.LOADED).first()


def chosen_columns(actor: Actor, kind: str) -> dict[str, dict[str, str]]:
    choices = ColumnChoice.objects.filter(organization=actor.organization_id, kind=kind)
    return dict(choices.values_list("header", "columns"))


def owed_loads() -> list[int]:
    return list(Load.objects.filter(OWED).order_by("pk").values_list("pk", flat=True))
