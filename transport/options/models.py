from django.db import models


class OptionValue(models.Model):
    """What the operator set an option to. Earlier values are in the audit trail."""

    key = models.TextField(unique=True)
    text = models.TextField()
