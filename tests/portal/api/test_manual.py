"""The manual's examples, as written, against a live server."""

import json
import os
import re
import subprocess
import sys

from django.conf import settings

from tests.factories import SYSTEM, central, make_agreement, make_user
from transport.nominations.models import Nomination
from transport.nominations.outstanding import missing_nominations
from transport.parties.tokens import create_token

RUNNERS = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}


def test_every_example_runs(live_server, transactional_db, time_machine):
    now = central("2025-01-17 10:00")
    time_machine.move_to(now)
    make_agreement(agent="Prairie")
    token = create_token(SYSTEM, now, make_user("agent", "Prairie").email, "Manual")
    values = {"CITYGATE": live_server.url, "TOKEN": token, "AGREEMENT": "A1", "DAY": "2025-01-23"}
    examples = re.findall(r"```(sh|python)\n(.*?)```", (settings.BASE_DIR / "docs/api.md").read_text(), re.S)
    environment = {"PATH": os.environ["PATH"], **values}
    created, listed, batch = (
        subprocess.check_output([*RUNNERS[language], code], env=environment, text=True)
        for language, code in examples
    )
    assert json.loads(listed)["results"] == [json.loads(created)]
    assert batch == f"Receipt {Nomination.objects.latest('pk').submission_id}\n"
    assert missing_nominations(SYSTEM, now) == []
