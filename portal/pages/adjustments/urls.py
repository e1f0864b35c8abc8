from django.urls import path

from portal.pages.adjustments import pipeline_charges, taxes, treatments, waivers

app_name = "adjustments"
urlpatterns = [
    path("pipeline-charges/", pipeline_charges.Charges.as_view(), name="charges"),
    path("pipeline-charges/new/", pipeline_charges.EnterCharge.as_view(), name="enter-charge"),
    path("pipeline-charges/<int:pk>/", pipeline_charges.Charge.as_view(), name="charge"),
    path(
        "pipeline-charges/<int:pk>/withdraw/",
        pipeline_charges.WithdrawCharge.as_view(),
        name="withdraw-charge",
    ),
    path("pipeline-charges/<int:pk>/waive/", pipeline_charges.WaiveShare.as_view(), name="waive-share"),
    path(
        "pipeline-charges/waivers/<int:pk>/withdraw/",
        pipeline_charges.WithdrawShareWaiver.as_view(),
        name="withdraw-share-waiver",
    ),
    path("treatments/", treatments.Treatments.as_view(), name="treatments"),
    path("treatments/new/", treatments.TreatDays.as_view(), name="treat"),
    path("treatments/<int:pk>/withdraw/", treatments.WithdrawTreatment.as_view(), name="withdraw-treatment"),
    path("waivers/", waivers.Waivers.as_view(), name="waivers"),
    path("waivers/new/", waivers.WaiveCharge.as_view(), name="waive"),
    path("waivers/<int:pk>/withdraw/", waivers.WithdrawWaiver.as_view(), name="withdraw-waiver"),
    path("taxes/", taxes.Taxes.as_view(), name="taxes"),
    path("taxes/new/", taxes.EnterTax.as_view(), name="enter-tax"),
    path("taxes/<int:pk>/withdraw/", taxes.WithdrawTax.as_view(), name="withdraw-tax"),
]
