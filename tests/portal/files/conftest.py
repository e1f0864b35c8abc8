import pytest

from portal.files.kinds import reads
from transport.gas_day import CENTRAL


@pytest.fixture
def central_meters(monkeypatch):
    """The reader's one question for the database: when each meter's gas day starts."""
    monkeypatch.setattr(reads, "clocks_of", lambda names: dict.fromkeys(names, CENTRAL))
