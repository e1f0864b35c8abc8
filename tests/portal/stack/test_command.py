import signal
import stat

import pytest

from portal.stack.processes import wait_until_gone

WAIT_THEN_COUNT = (
    "from transport.tariffs.models import Tariff as T; print(flush=True); input(); print(T.objects.count())"
)


def hold(installation):
    """A command that keeps the database until it is given a line."""
    return installation.start("shell", "-v0", "--no-imports", "-c", WAIT_THEN_COUNT)


def test_help_makes_no_home(install):
    installation = install()
    assert "serve" in installation.run("--help")
    assert not installation.home.path.exists()


def test_two_first_uses_share_one_database_and_the_last_to_leave_stops_it(install, tmp_path):
    before = tmp_path.stat().st_mode
    installation = install("a long, spaced näme " * 6)
    commands = [hold(installation), hold(installation)]
    for command in commands:
        assert command.stdout.readline() == "\n", command.communicate()[1]
    server = installation.postgres.server()

    for command, stays in zip(commands, [server, None], strict=True):
        assert int(command.communicate("\n")[0]) > 10  # the shipped tariffs
        assert installation.postgres.server() == stays
    assert not installation.home.sockets.exists()
    assert stat.S_IMODE(installation.home.secret_key_file.stat().st_mode) == 0o600
    assert tmp_path.stat().st_mode == before


def test_a_command_recovers_from_a_crash_and_cleans_up_on_sigterm(citygate):
    killed = hold(citygate)
    killed.stdout.readline()
    server = citygate.postgres.server()
    killed.kill()
    server.kill()
    wait_until_gone([server], 10)

    command = hold(citygate)
    assert command.stdout.readline() == "\n", command.communicate()[1]
    command.send_signal(signal.SIGTERM)
    assert command.wait(60) == 130
    assert citygate.postgres.server() is None


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({"DATABASE_URL": "sqlite:///gas.db"}, "must name a PostgreSQL database"),
        ({"CITYGATE_PUBLIC_URL": "gas.example.com"}, "such as https://gas.example.com"),
        ({"CITYGATE_HOME": f"{__file__}/home"}, "cannot be used as Citygate's home"),
        ({"CITYGATE_SERVER_PROGRAMS": f"{__file__}/bin"}, "holds no initdb"),
    ],
)
def test_a_bad_setting_is_named(install, environment, message):
    assert message in install().run("backup", status=1, **environment)


def test_a_dead_external_database_is_named(install, tmp_path):
    url = f"postgres://citygate@/citygate?host={tmp_path}"
    assert "The database is not answering" in install().run("backup", status=1, DATABASE_URL=url)


def test_an_https_address_passes_the_deployment_checks(install):
    arguments = ("check", "--deploy", "--tag=security", "--fail-level=WARNING")
    assert "no issues" in install().run(*arguments, CITYGATE_PUBLIC_URL="https://gas.example.com")
