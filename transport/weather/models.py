from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from transport.tables import IN_FORCE, Fact


class MonthlyDegreeDays(Fact):
    """Heating degree days in a community's month. With no `actual`, its daily weather supplies it."""

    community = models.TextField()
    month = models.DateField()
    normal = models.DecimalField(max_digits=7, decimal_places=2)
    actual = models.DecimalField(max_digits=7, decimal_places=2, null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "month", Lower("community"), condition=IN_FORCE, name="degree_days_one_a_month"
            )
        ]


class DailyWeather(Fact):
    """A station's high and low in °F, and the day's normal degree days where it publishes them."""

    community = models.TextField()
    day = models.DateField()
    high = models.DecimalField(max_digits=5, decimal_places=2)
    low = models.DecimalField(max_digits=5, decimal_places=2)
    normal = models.DecimalField(max_digits=5, decimal_places=2, null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(Lower("community"), "day", condition=IN_FORCE, name="weather_one_a_day"),
            models.CheckConstraint(condition=Q(high__gte=F("low")), name="weather_high_above_low"),
        ]
