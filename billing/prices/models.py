from django.db import models

from transport.tables import IN_FORCE, PRICE, Fact


class Price(Fact):
    """One dated value of a series, such as a month's WACOG or a week's index price."""

    series = models.TextField()
    date = models.DateField()
    price = models.DecimalField(**PRICE)
    flag = models.TextField(blank=True, default="")  # why staff should look twice; it is applied as written

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["series", "date"], condition=IN_FORCE, name="price_one_a_date")
        ]
