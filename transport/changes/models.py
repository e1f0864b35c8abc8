from django.db import models


class Change(models.Model):
    """Settlement owed because a fact changed. It is kept here because the broker may lose everything."""

    agreement = models.ForeignKey("transport.Agreement", models.CASCADE, null=True, related_name="+")
    first = models.DateField()
    last = models.DateField()
    cause = models.TextField()
    marked_at = models.DateTimeField()


class Unscreened(models.Model):
    """The same for the review queue, which takes its marks at its own pace."""

    agreement = models.ForeignKey(
        "transport.Agreement", models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
