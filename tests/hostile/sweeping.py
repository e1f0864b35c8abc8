"""Plants hostile text in the demo, then reads every page, download and kind of mail.

The demo's test calls this, because building the demo is the costly part.
"""

import re
from functools import cache
from html import unescape
from unittest.mock import patch
from urllib.parse import urljoin

from django.core import mail
from django.db import transaction
from django.test import Client

from portal.demo.cast import ADMIN_USER, SIGN_INS
from tests.hostile.furnishing import furnish, rarer_pages
from tests.hostile.planting import NAMES, plant
from tests.hostile.reading import Reader
from tests.tour.routes import VISITOR, explore, readable_routes
from transport.notices.mail import send_mail
from transport.notices.models import Delivery, Notice
from transport.notices.operations import Message, notify
from transport.options.options import UTILITY_NAME
from transport.options.queries import option
from transport.parties.models import User

# No link in the demo opens these. test_beyond_the_demo.py does.
BEYOND_THE_DEMO = [
    "account_reset_password_from_key", "account_set_password", "closing:preview", "closing:progress",
    "gas_cost:figures", "health:healthz", "mfa_activate_totp", "mfa_authenticate", "mfa_deactivate_totp",
    "mfa_generate_recovery_codes", "mfa_index", "mfa_reauthenticate", "mfa_view_recovery_codes",
    "nominations:allocation-shares", "notices:link", "openid_connect_callback", "openid_connect_login",
]  # fmt: skip
# Planted like the rest, but in sight on no page that is opened. Any other column must be found somewhere.
NOT_SHOWN = [
    "ApiToken.digest", "AuditEntry.details", "Change.cause", "Closing.started_by", "Closing.via",
    "ClosingBatch.blocked", "ColumnChoice.columns", "ColumnChoice.header", "ColumnChoice.kind",
    "Confirmation.actor", "Confirmation.reason", "Dispute.closed_by", "Dispute.complaint",
    "DoubtfulDay.reason", "Draft.days_fingerprint", "Draft.explanation", "Draft.fingerprint",
    "Draft.issued_fingerprint", "DraftLine.cite", "DraftLine.label", "DraftLine.tier", "DraftLine.won",
    "DraftLine.working", "Entry.key", "ExceptionRequest.decided_by", "ExtensionPayment.label",
    "ForecastWeather.community", "GasCostFiling.series", "GasCostProvision.source", "Impact.months",
    "IntervalRead.sent_by", "KeptAnswer.body", "KeptAnswer.key", "KeptAnswer.request_digest",
    "KeptForecast.basis", "KeptPointDay.receipt_point",
    "Load.notes", "Load.options", "Load.stage", "Load.via", "MeterTestRequest.reason",
    "MeterTestRequest.requested_by", "Notice.data", "Notice.key", "Owed.causes", "Owed.possible_causes",
    "PeriodRead.sent_by", "RateCase.book_digest", "RateCase.codes", "RateCase.differences", "RateCase.source",
    "Round.key", "ServiceRequest.decided_by", "ServiceRequest.reason", "ShareWaiver.reason",
    "Statement.issued_by", "Statement.snapshot", "StoredVersion.digest", "StoredVersion.recorded_by",
    "Submission.via", "Webhook.approved_by",
]  # fmt: skip

PEOPLE = [ADMIN_USER.email, *(one.email for one in SIGN_INS if one != ADMIN_USER), VISITOR]
_LATER_PANEL = re.compile(r'hx-get="(\?panel=[^"]*)"')
_OTHER_FORMAT = re.compile(r'href="([^"]*format=(?:csv|xlsx)[^"]*)"')


@patch("django.test.client.store_rendered_templates", lambda *_, **__: None)  # it copies every context
@patch("portal.pages.kit.lists.CSV_BATCH", 50)  # with the next, a long list is read only as far as its start
@patch("portal.spreadsheets.CHUNK", 8192)
@transaction.atomic
def keeps_hostile_text_as_text(at):
    reader, users = Reader(), {user.email: user for user in User.objects.all()}
    furnish(at)
    rarer = rarer_pages(at)
    plant()

    @cache
    def client_of(email):
        return signed_in(users.get(email))

    def read(email, address):
        answer = client_of(email).get(address)
        page = reader.answer(address, answer)
        for link in set(map(unescape, _OTHER_FORMAT.findall(page) if "sum(" in page else ())):
            reader.answer(urljoin(address, link), client_of(email).get(urljoin(address, link)))
        for link in _LATER_PANEL.findall(page):
            page += reader.answer(address + link, client_of(email).get(address + link))
        return page if answer.status_code == 200 else None

    stops = list(explore(lambda stop: read(stop.email, stop.address), PEOPLE, BEYOND_THE_DEMO))
    refused = [address for address in rarer if read(ADMIN_USER.email, address) is None]
    read_mail(reader, at, Notice.objects.order_by("kind").distinct("kind"))
    findings = {
        "problems": reader.problems,
        "pages that did not open": refused,
        "routes not reached": readable_routes().keys() - {stop.route for stop in stops} - {*BEYOND_THE_DEMO},
        "columns found nowhere": {*NAMES} - {*NOT_SHOWN}.union(*reader.seen.values()),
        "media without any": {"page", "mail", "pdf", "csv", "workbook", "header"} - reader.seen.keys(),
    }
    assert not any(findings.values()), "\n".join(f"{what}: {sorted(some)}" for what, some in findings.items())
    transaction.set_rollback(True)


def signed_in(user):
    client = Client(raise_request_exception=False)
    if user:
        client.force_login(user)
    return client


def read_mail(reader, at, notices):
    """Sends each one's planted words afresh, by the way that all mail takes."""
    messages = [Message(one.kind, one.subject, one.body, emails=["reader@example.com"]) for one in notices]
    deliveries = Delivery.objects.filter(notice__in=notify(at, messages)).select_related("notice")
    send_mail(deliveries, option(UTILITY_NAME))
    assert len(mail.outbox) == len(messages)
    while mail.outbox:
        reader.mail(mail.outbox.pop())
