from django.urls import path

from portal.pages.nominations import allocations, confirming, days, exceptions, holidays, sending

app_name = "nominations"
urlpatterns = [
    path("nominations/", sending.History.as_view(), name="list"),
    path("nominations/new/", sending.Nominate.as_view(), name="new"),
    path("nominations/receipts/<int:pk>/", sending.Receipt.as_view(), name="receipt"),
    path("nominations/standing/", sending.StandingNominations.as_view(), name="standing"),
    path("nominations/missing/", sending.Missing.as_view(), name="missing"),
    path("nominations/days/<int:pk>/<str:day>/", days.OneDay.as_view(), name="day"),
    path("agreements/<int:pk>/nominations/", days.AgreementDays.as_view(), name="agreement"),
    path("nominations/exceptions/", exceptions.Exceptions.as_view(), name="exceptions"),
    path("nominations/exceptions/new/", exceptions.Ask.as_view(), name="ask"),
    path("nominations/exceptions/<int:pk>/", exceptions.OneException.as_view(), name="exception"),
    path("nominations/exceptions/<int:pk>/decide/", exceptions.Decide.as_view(), name="decide"),
    path("nominations/exceptions/<int:pk>/withdraw/", exceptions.Withdraw.as_view(), name="withdraw"),
    path("nominations/totals/", confirming.Totals.as_view(), name="totals"),
    path("nominations/cuts/", confirming.Cuts.as_view(), name="cuts"),
    path("nominations/confirmations/", confirming.Confirmations.as_view(), name="confirmations"),
    path("nominations/confirmations/new/", confirming.Confirm.as_view(), name="confirm"),
    path("nominations/confirmations/<int:pk>/withdraw/", confirming.Unconfirm.as_view(), name="unconfirm"),
    path("nominations/allocations/", allocations.Allocations.as_view(), name="allocations"),
    path("nominations/allocations/new/", allocations.ChooseShipper.as_view(), name="allocate"),
    path(
        "nominations/allocations/new/<int:point>/<int:shipper>/<str:day>/",
        allocations.EnterShares.as_view(),
        name="allocation-shares",
    ),
    path("nominations/holidays/", holidays.Holidays.as_view(), name="holidays"),
    path("nominations/holidays/new/", holidays.AddHoliday.as_view(), name="add-holiday"),
    path("nominations/holidays/<str:day>/remove/", holidays.RemoveHoliday.as_view(), name="remove-holiday"),
]
