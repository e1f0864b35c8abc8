from django.db import models

from transport.tables import IN_FORCE, Fact


class Tariff(models.Model):
    code = models.TextField(primary_key=True)

    def __str__(self) -> str:
        return self.code


class StoredVersion(Fact):
    """A tariff version, kept as the text of the file that it came in."""

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="stored_versions")
    effective_from = models.DateField()
    source = models.TextField()
    digest = models.TextField()  # of the source
    shipped = models.BooleanField()
    recorded_by = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["tariff", "effective_from"], condition=IN_FORCE, name="one_tariff_version_a_date"
            )
        ]
