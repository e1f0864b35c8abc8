from django.urls import path

from portal.pages.metering import days, heating, meters, review, telemetry, testing, use

app_name = "metering"
urlpatterns = [
    path("metering/", use.Overview.as_view(), name="overview"),
    path("metering/review/", review.Queue.as_view(), name="review"),
    path("metering/silent/", telemetry.SilentMeters.as_view(), name="silent"),
    path("metering/heating-values/", heating.HeatingValues.as_view(), name="heating-values"),
    path("metering/heating-values/new/", heating.EnterHeatingValue.as_view(), name="new-heating-value"),
    path("metering/tests/", testing.Records.as_view(), name="tests"),
    path("metering/tests/due/", testing.Due.as_view(), name="tests-due"),
    path("metering/tests/<int:pk>/", testing.Record.as_view(), name="test"),
    path("metering/tests/<int:pk>/withdraw/", testing.WithdrawTest.as_view(), name="withdraw-test"),
    path(
        "metering/test-requests/<int:pk>/withdraw/",
        testing.WithdrawRequest.as_view(),
        name="withdraw-request",
    ),
    path(
        "metering/exchanges/<int:pk>/withdraw/", meters.WithdrawExchange.as_view(), name="withdraw-exchange"
    ),
    path("agreements/<int:pk>/use/", use.DailyUse.as_view(), name="use"),
    path("agreements/<int:pk>/use/hourly/", use.HourlyUse.as_view(), name="hours"),
    path("agreements/<int:pk>/use/<str:day>/", days.Day.as_view(), name="day"),
    path("agreements/<int:pk>/use/<str:day>/accept/", review.Accept.as_view(), name="accept"),
    path("agreements/<int:pk>/use/<str:day>/read/", review.EnterRead.as_view(), name="enter-read"),
    path("agreements/<int:pk>/use/<str:day>/estimate/", review.EstimateDays.as_view(), name="estimate"),
    path(
        "agreements/<int:pk>/use/<str:day>/estimate/withdraw/",
        review.WithdrawEstimate.as_view(),
        name="withdraw-estimate",
    ),
    path("agreements/<int:pk>/meter/", meters.MeterTab.as_view(), name="meter"),
    path("agreements/<int:pk>/meter/exchange/", meters.RecordExchange.as_view(), name="exchange"),
    path("agreements/<int:pk>/meter/test/", testing.RecordTest.as_view(), name="record-test"),
    path("agreements/<int:pk>/meter/request-test/", testing.RequestTest.as_view(), name="request-test"),
    path("agreements/<int:pk>/meter/warn/", telemetry.Warn.as_view(), name="warn"),
    path("agreements/<int:pk>/meter/suspend/", telemetry.Suspend.as_view(), name="suspend"),
    path("agreements/<int:pk>/meter/resume/", telemetry.Resume.as_view(), name="resume"),
]
