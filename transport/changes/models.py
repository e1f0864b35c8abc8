from django.db import models


class Change(models.Model):
    """Settlement owed because a fact changed. It is kept here because the broker may lose everything."""

    agreement = models.ForeignKey("transport.Agreement", models.CASCADE, null=True, related_name="+")
    first = models.DateField()
    last = models.DateField()
    cause = models.TextField()
    marked_at = models.DateTimeField()
