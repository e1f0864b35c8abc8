from django.db import models
from django.db.models import Q


class Status(models.TextChoices):
    WAITING = "waiting", "Waiting"
    RUNNING = "running", "Running"
    CHECKED = "checked", "Checked, not loaded"
    LOADED = "loaded", "Loaded"
    REPEATED = "repeated", "Loaded before"
    REFUSED = "refused", "Refused"


OWED = Q(status__in=["waiting", "running"])


class SentFile(models.Model):
    """A file's bytes, kept once however often it is sent."""

    sha256 = models.TextField(primary_key=True)
    size = models.BigIntegerField()
    compressed = models.BinaryField()


class Load(models.Model):
    """One file, who sent it and what came of it. A waiting one is work that is owed."""

    kind = models.TextField()
    name = models.TextField()
    file = models.ForeignKey(SentFile, models.PROTECT, null=True)  # none when it was past the size limit
    options = models.JSONField(default=dict)
    dry_run = models.BooleanField(default=False)
    sender = models.TextField()
    via = models.TextField()
    user = models.ForeignKey("transport.User", models.PROTECT, null=True, related_name="+")
    organization = models.ForeignKey("transport.Organization", models.PROTECT, null=True, related_name="+")
    sent_at = models.DateTimeField()  # deadlines are judged by this, however long the load waits

    status = models.TextField(choices=Status.choices, default=Status.WAITING)
    attempts = models.IntegerField(default=0)
    stage = models.TextField(blank=True, default="")
    percent = models.IntegerField(default=0)

    digest = models.TextField(blank=True, default="")  # of the rows as understood
    repeats = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    rows = models.IntegerField(default=0)
    added = models.IntegerField(default=0)
    corrected = models.IntegerField(default=0)
    unchanged = models.IntegerField(default=0)
    notes = models.JSONField(default=list)
    problems = models.JSONField(default=list)
    problem_count = models.IntegerField(default=0)  # can be more than are kept
    preview = models.JSONField(default=dict)

    class Meta:
        indexes = [
            models.Index(fields=["digest"], condition=Q(status="loaded"), name="load_digest"),
            models.Index(fields=["id"], condition=OWED, name="load_owed"),
        ]

    @property
    def under_way(self) -> bool:
        return self.status in (Status.WAITING, Status.RUNNING)

    @property
    def is_open(self) -> bool:
        """Nothing of it was stored, so its sender may try it again."""
        return self.status in (Status.CHECKED, Status.REFUSED, Status.REPEATED) and self.file_id is not None


class ColumnChoice(models.Model):
    """The columns that a sender chose for files with one header. The utility's staff share theirs."""

    organization = models.ForeignKey("transport.Organization", models.CASCADE, null=True, related_name="+")
    kind = models.TextField()
    header = models.TextField()  # a fingerprint
    columns = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organization", "kind", "header"], nulls_distinct=False, name="column_choice_unique"
            )
        ]
