"""Whether the services answer."""

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

PATIENCE_SECONDS = 2


def database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return False
    return True


def broker_client() -> Redis:
    return Redis.from_url(
        settings.BROKER_URL.replace("redis+socket://", "unix://"),
        socket_timeout=PATIENCE_SECONDS,
        socket_connect_timeout=PATIENCE_SECONDS,
        retry=Retry(NoBackoff(), 0),
    )


def broker_answers() -> bool:
    try:
        with broker_client() as client:
            return bool(client.ping())
    except (RedisError, OSError):
        return False
