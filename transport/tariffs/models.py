from django.db import models


class Tariff(models.Model):
    code = models.TextField(primary_key=True)

    def __str__(self) -> str:
        return self.code
