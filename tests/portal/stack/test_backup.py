from decimal import Decimal
from zipfile import ZipFile

import psycopg
import pytest
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from portal.stack.backup import MANIFEST, restore_backup, write_backup
from portal.stack.home import StackError
from portal.stack.schema import applied_migrations, migrate, prepare_database, shipped_migrations
from tests.conftest import HOME
from tests.factories import LONG_AGO, make_agreement, make_user
from transport.tariffs.queries import tariff_book

pytestmark = pytest.mark.django_db(transaction=True)
AWKWARD = 'Tab\t, line\n\\. "Ünïcode" \\N'


def contents(path):
    with ZipFile(path) as archive:
        return {
            name: sorted(archive.read(name).splitlines()) for name in archive.namelist() if name != MANIFEST
        }


def test_a_backup_restores_into_an_empty_database_row_for_row(install, empty_database_url, tmp_path):
    make_agreement(customer=AWKWARD, max_daily_dk=Decimal("1234.5"))
    make_user("admin")
    write_backup(tmp_path / "first.zip", LONG_AGO)

    other = install(DATABASE_URL=empty_database_url)
    assert "Restored" in other.run("restore", str(tmp_path / "first.zip"))
    other.run("backup", str(tmp_path / "second.zip"))

    assert contents(tmp_path / "second.zip") == contents(tmp_path / "first.zip")
    assert other.home.secret_key() == HOME.secret_key()
    with psycopg.connect(empty_database_url) as restored:
        [(old, name)] = restored.execute("SELECT id, name FROM transport_organization")
        [(new,)] = restored.execute("SELECT nextval('transport_organization_id_seq')")
        assert name == AWKWARD and new > old
        triggers = restored.execute("SELECT DISTINCT tgenabled::text FROM pg_trigger WHERE NOT tgisinternal")
        assert triggers.fetchall() == [("O",)]  # append-only tables are guarded again


def test_restore_refuses_a_database_in_use(tmp_path):
    make_user("admin")
    write_backup(tmp_path / "backup.zip", LONG_AGO)
    with pytest.raises(StackError, match="already holds data"):
        restore_backup(tmp_path / "backup.zip")


def test_a_damaged_backup_changes_nothing(tmp_path):
    write_backup(tmp_path / "whole.zip", LONG_AGO)
    with ZipFile(tmp_path / "whole.zip") as whole, ZipFile(tmp_path / "short.zip", "w") as short:
        for name in whole.namelist():
            short.writestr(name, b"" if name == "transport_tariff.copy" else whole.read(name))
    (tmp_path / "cut.zip").write_bytes((tmp_path / "whole.zip").read_bytes()[:-100])

    for damaged in ("short.zip", "cut.zip"):
        with pytest.raises(StackError, match="not a whole Citygate backup"):
            restore_backup(tmp_path / damaged)
    assert "SD-81" in tariff_book()


def test_a_newer_database_or_backup_is_refused(tmp_path):
    recorder = MigrationRecorder(connection)
    recorder.record_applied("billing", "9999_later")
    try:
        write_backup(tmp_path / "newer.zip", LONG_AGO)
        with pytest.raises(StackError, match="This database comes from a newer version"):
            prepare_database()
    finally:
        recorder.record_unapplied("billing", "9999_later")
    with pytest.raises(StackError, match="This backup comes from a newer version"):
        restore_backup(tmp_path / "newer.zip")


def test_an_upgrade_waits_for_serve_to_stop_and_saves_a_backup_first():
    with connection.schema_editor() as editor:
        editor.execute("DROP TABLE django_session")
    MigrationRecorder(connection).record_unapplied("sessions", "0001_initial")

    with HOME.lock("serve"), pytest.raises(StackError, match="Stop `citygate serve` first"):
        prepare_database()
    prepare_database()

    assert applied_migrations() == shipped_migrations()
    [saved] = HOME.folder("backups").glob("before-upgrade-*.zip")
    assert contents(saved)["transport_tariff.copy"]


def test_data_in_the_first_schema_comes_through_every_later_migration(tmp_path):
    make_agreement(customer=AWKWARD)
    for app in ("billing", "transport"):
        call_command("migrate", app, "0001", verbosity=0)
    try:
        write_backup(tmp_path / "old.zip", LONG_AGO)
    finally:
        migrate()
    write_backup(tmp_path / "new.zip", LONG_AGO)
    old, new = contents(tmp_path / "old.zip"), contents(tmp_path / "new.zip")
    assert old["transport_agreement.copy"]
    assert old.keys() < new.keys()
    ours = [name for name in old if name.startswith(("transport_", "billing_"))]
    assert [old[name] for name in ours] == [new[name] for name in ours]
