from django.db import models
from django.urls import path
from rest_framework.response import Response
from rest_framework.views import APIView

from portal import urls


class BareRow(models.Model):
    agreement = models.TextField()
    begin = models.DateField()
    end = models.DateField()
    dk = models.DecimalField(max_digits=13, decimal_places=1)

    class Meta:
        app_label = "benchmarks"


class Bare(APIView):
    """The rush's floor: no token, no checks, one row."""

    authentication_classes = []
    permission_classes = []

    def post(self, request):
        return Response({"id": BareRow.objects.create(**request.data).pk}, 201)


urlpatterns = [path("bare/", Bare.as_view()), *urls.urlpatterns]
