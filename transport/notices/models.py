from urllib.parse import urlsplit

from django.db import models
from django.db.models import Q

from transport.parties.models import Organization, User
from transport.tables import append_only


class Notice(models.Model):
    """Something that people must be told. It is stored before anything is sent."""

    key = models.TextField(null=True, unique=True)
    kind = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    link = models.TextField(blank=True, default="")
    data = models.JSONField(default=dict)  # the same facts, for programs
    agreement = models.ForeignKey("transport.Agreement", models.PROTECT, null=True, related_name="+")
    urgent = models.BooleanField(default=False)
    created_at = models.DateTimeField(db_index=True)

    # Set where that organization is asked to acknowledge.
    answerer = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="+")
    escalates_at = models.DateTimeField(null=True)
    call_list_at = models.DateTimeField(null=True)  # when the contacts ran out
    replaced_by = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [
            models.Index(fields=["id"], condition=Q(urgent=True), name="urgent_notices"),
            models.Index(
                fields=["escalates_at"], condition=Q(escalates_at__isnull=False), name="notice_escalating"
            ),
        ]


class InboxItem(models.Model):
    """A notice in one user's inbox."""

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="inbox_items")
    user = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    read_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "notice"], name="inbox_item_once")]
        indexes = [models.Index(fields=["user"], condition=Q(read_at=None), name="inbox_unread")]


class Contact(models.Model):
    """Someone who answers round the clock. Contacts are tried in order of rank."""

    organization = models.ForeignKey(Organization, models.PROTECT, related_name="contacts")
    rank = models.PositiveIntegerField()
    name = models.TextField()
    email = models.TextField(blank=True, default="")
    phone = models.TextField(blank=True, default="")
    removed_at = models.DateTimeField(null=True)


class Webhook(models.Model):
    """An organization's system. With no organization it is the utility's text or voice gateway."""

    organization = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="webhooks")
    url = models.TextField()
    secret = models.TextField()
    requested_at = models.DateTimeField()
    requested_by = models.TextField()
    approved_at = models.DateTimeField(null=True)
    approved_by = models.TextField(blank=True, default="")
    removed_at = models.DateTimeField(null=True)


class Channel(models.TextChoices):
    MAIL = "mail", "Mail"
    WEBHOOK = "webhook", "Webhook"


class DeliveryState(models.TextChoices):
    WAITING = "waiting", "Waiting"
    SENT = "sent", "Sent"
    OUTBOX = "outbox", "Kept in the outbox"  # no mail server is configured
    REFUSED = "refused", "Refused"  # the other side said that trying again is pointless
    WITHDRAWN = "withdrawn", "Withdrawn"


class Delivery(models.Model):
    """One notice owed to one address."""

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="deliveries")
    channel = models.TextField(choices=Channel.choices)
    address = models.TextField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    contact = models.ForeignKey(Contact, models.PROTECT, null=True, related_name="+", db_index=False)
    webhook = models.ForeignKey(Webhook, models.PROTECT, null=True, related_name="+", db_index=False)
    secret_link = models.TextField(blank=True, default="")  # erased once it is sent
    state = models.TextField(choices=DeliveryState.choices, default=DeliveryState.WAITING)
    queued_at = models.DateTimeField()
    due_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True, default="")

    class Meta:
        indexes = [
            models.Index(fields=["due_at"], condition=Q(state="waiting"), name="delivery_waiting"),
            models.Index(fields=["queued_at"], condition=Q(state="refused"), name="delivery_refused"),
        ]

    @property
    def still_wanted(self) -> bool:
        """False once the user, contact or webhook that it is for has been removed."""
        if self.webhook and self.webhook.removed_at:
            return False
        if self.user and self.user.is_active:
            return True
        return not self.contact.removed_at if self.contact else not self.user

    @property
    def recipient(self) -> str:
        if self.contact:
            return f"{self.contact.name} ({self.address})"
        # A webhook's path may hold its owner's secret.
        return f"Webhook at {urlsplit(self.address).hostname}" if self.webhook_id else self.address


class Attempt(models.Model):
    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="attempts")
    at = models.DateTimeField()
    succeeded = models.BooleanField()
    detail = models.TextField()

    class Meta:
        triggers = [append_only()]


class Acknowledgement(models.Model):
    notice = models.OneToOneField(Notice, models.PROTECT, related_name="acknowledgement")
    at = models.DateTimeField()
    by = models.TextField()
    via = models.TextField()  # link, page, api, phone

    class Meta:
        triggers = [append_only()]


class CallOutcome(models.TextChoices):
    ACKNOWLEDGED = "acknowledged", "Reached, and they acknowledged"
    MESSAGE = "message", "Left a message"
    NO_ANSWER = "no-answer", "No answer"
    REFUSED = "refused", "Reached, and they refused"


class PhoneCall(models.Model):
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="calls")
    at = models.DateTimeField()
    by = models.TextField()
    person = models.TextField()
    outcome = models.TextField(choices=CallOutcome.choices)
    note = models.TextField(blank=True, default="")

    class Meta:
        triggers = [append_only()]
