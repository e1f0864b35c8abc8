import pytest

from tests.factories import make_user


@pytest.fixture(autouse=True)
def _sample_area(settings):
    settings.ROOT_URLCONF = "tests.portal.kit.sample"


@pytest.fixture
def visit(db, client):
    def as_user(role, organization=None, **fields):
        client.force_login(make_user(role, organization, **fields))
        return client

    return as_user
