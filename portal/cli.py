"""The `citygate` command: Django's command line, with the database made ready around each command."""

import logging
import os
import secrets
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class
from django.db import Error as DatabaseError
from django.db import connections

from portal.stack.home import Home, StackError
from portal.stack.outages import explain_outage
from portal.stack.postgres import Postgres
from portal.stack.processes import interrupt_on_signals
from portal.stack.schema import prepare_database

NEED_NO_DATABASE = {
    *("help", "version", "--version", "check", "diffsettings", "makemigrations", "spectacular"),
    *("collectstatic", "findstatic", "sendtestemail", "backtest"),
}
TAKE_THE_DATABASE_AS_IT_IS = {"backup", "restore", "showmigrations", "sqlmigrate", "dbshell"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    interrupt_on_signals()
    try:
        run(sys.argv[1:] or ["help"])
        sys.stdout.flush()
    except KeyboardInterrupt as interruption:
        if sys.argv[1:2] not in (["serve"], ["worker"]):
            sys.exit(130)
        if str(interruption) != "SIGINT":  # whoever pressed Ctrl-C knows why
            logging.getLogger(__name__).warning("Stopped by %s.", interruption)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except (StackError, ImproperlyConfigured) as error:
        sys.exit(str(error))
    except (DatabaseError, OSError) as error:
        if not (outage := explain_outage(error)):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # it may be what is full
        sys.exit(f"{outage}\n{error}".strip())


def run(arguments: list[str]) -> None:
    name = arguments[0]
    asks_for_help = bool({"-h", "--help"} & set(arguments))
    offline = asks_for_help or (name in NEED_NO_DATABASE and "--database" not in arguments)
    if offline:
        os.environ.setdefault("CITYGATE_SECRET_KEY", secrets.token_urlsafe(50))  # so that no home is made
        warnings.filterwarnings("ignore", "Got an error checking a consistent migration history")
    if arguments in (["--version"], ["version"]):
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"Citygate {version('citygate')}")
        except PackageNotFoundError:
            print("Citygate, from a checkout")
        return
    django.setup()
    if arguments in (["help"], ["--help"], ["-h"]):
        print(overview())
    elif offline or name not in get_commands():
        execute_from_command_line(["citygate", *arguments])
    else:
        with database():
            if name not in TAKE_THE_DATABASE_AS_IT_IS:
                prepare_database()
            execute_from_command_line(["citygate", *arguments])


@contextmanager
def database() -> Iterator[None]:
    home = Home(Path(settings.CITYGATE_HOME))
    with Postgres(home).running() if settings.EMBEDDED_DATABASE else nullcontext():
        try:
            yield
        finally:
            connections.close_all()


def overview() -> str:
    ours = sorted(name for name, app in get_commands().items() if app == "portal")
    width = max(map(len, ours))
    summaries = (load_command_class("portal", name).help.split(". ")[0].rstrip(".") for name in ours)
    return "\n".join(
        [
            "Usage: citygate COMMAND [OPTIONS]\n",
            *(f"  {name:{width}}  {summary}" for name, summary in zip(ours, summaries, strict=True)),
            "\n`citygate COMMAND --help` explains one. `citygate help --commands` adds Django's own.",
            f"State lives in {settings.CITYGATE_HOME}; set CITYGATE_HOME to use another folder.",
        ]
    )
