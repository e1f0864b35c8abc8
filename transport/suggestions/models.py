from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Lower

from transport.agreements.models import Agreement
from transport.tables import DK, IN_FORCE, Fact


class KeptForecast(models.Model):
    """Derived, and used only while what it was made from still stands. Suggestions are never stored."""

    agreement = models.OneToOneField(Agreement, models.CASCADE, primary_key=True, related_name="+")
    made_at = models.DateTimeField()
    basis = models.TextField()  # a digest
    oldest_read = models.DateField()  # whoever may not see that far back may not see this
    forecast = models.TextField()  # JSON
    # Its use day by day again, since reading every agreement's JSON for a total would take seconds.
    first_day = models.DateField(null=True)
    dk = ArrayField(models.DecimalField(**DK), null=True)


class KeptPointDay(models.Model):
    """A `points.PointDay` as a worker last added it up. It is derived, and kept only at a large utility."""

    added_up_at = models.DateTimeField()
    made_at = models.DateTimeField()
    receipt_point = models.TextField()
    gas_day = models.DateField()
    agreements = models.IntegerField()
    forecast_dk = models.DecimalField(**DK)
    nominated_dk = models.DecimalField(**DK)
    difference_dk = models.DecimalField(**DK)
    without_forecast = models.IntegerField()
    without_nomination = models.IntegerField()


class ForecastWeather(Fact):
    """A high and low expected for a day, in °F. Only forecasts of use read it, never a statement."""

    community = models.TextField()
    day = models.DateField()
    high = models.DecimalField(max_digits=5, decimal_places=2)
    low = models.DecimalField(max_digits=5, decimal_places=2)

    class Meta:
        indexes = [models.Index(fields=["day"], name="forecast_weather_days")]
        constraints = [
            models.UniqueConstraint(
                Lower("community"), "day", condition=IN_FORCE, name="forecast_weather_one_a_day"
            )
        ]


class Round(models.Model):
    """One pass over every agreement's forecast. A pass that was cut short goes on from where it stopped."""

    key = models.TextField(unique=True)
    started_at = models.DateTimeField()
    done_through = models.BigIntegerField(default=0)  # an agreement's id
    finished_at = models.DateTimeField(null=True)
