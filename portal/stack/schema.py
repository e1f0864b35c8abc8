"""Brings a database up to this version of the code, once, however many commands start together."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pkgutil import iter_modules

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from portal.stack.home import Home, StackError

Migration = tuple[str, str]  # app, name

OUR_APPS = ("transport", "billing")
CACHE_TABLE = "portal_cache"


def prepare_database() -> None:
    from transport.tariffs.operations import install_shipped  # models load only once Django is set up

    if applied_migrations() != shipped_migrations() or not has_cache_table():
        with schema_lock():
            upgrade()
    install_shipped(timezone.now())


def upgrade() -> None:
    applied = applied_migrations()
    refuse_if_newer(applied, "This database")
    if shipped_migrations() <= applied and has_cache_table():
        return
    if applied and has_cache_table():  # the cache table comes last, so without it this is still first use
        protect_before_upgrade()
    migrate()


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    call_command("createcachetable", CACHE_TABLE, verbosity=0)


def protect_before_upgrade() -> None:
    from portal.stack.backup import write_backup

    home = Home(settings.CITYGATE_HOME)
    if home.is_serving():
        raise StackError(
            "This version must upgrade the database, and an older one is serving from it. "
            "Stop `citygate serve` first."
        )
    at = timezone.now()
    backup = home.folder("backups") / f"before-upgrade-{at:%Y%m%d-%H%M%S}.zip"
    print(f"Upgrading the database, after saving it as {backup}.", file=sys.stderr)
    write_backup(backup, at)


def refuse_if_newer(applied: set[Migration], subject: str) -> None:
    loader = MigrationLoader(None)
    known = set(loader.disk_migrations)
    known.update(replaced for migration in loader.replacements.values() for replaced in migration.replaces)
    if unknown := sorted(f"{app}.{name}" for app, name in applied - known if app in OUR_APPS):
        raise StackError(
            f"{subject} comes from a newer version of Citygate (it has {unknown[-1]}). "
            "Install that version or a later one."
        )


def applied_migrations() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def shipped_migrations() -> set[Migration]:
    """By file name alone: importing them all would slow every command."""
    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        if (package := find_spec(f"{app.name}.migrations"))
        for module in iter_modules(package.submodule_search_locations or [])
    }


def has_cache_table() -> bool:
    return CACHE_TABLE in connection.introspection.table_names()


@contextmanager
def schema_lock() -> Iterator[None]:
    """Held by the session, since each migration is a transaction of its own. It works across machines."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(hashtextextended('schema', 0))")
    try:
        yield
    finally:
        connection.close()  # releases the lock even where a failed statement has spoiled the session
