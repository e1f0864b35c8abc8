from django.urls import path

from portal.pages.curtailments import board, calls, findings, orders, plans, report, site, steps

app_name = "curtailments"
urlpatterns = [
    path("curtailments/", orders.Orders.as_view(), name="list"),
    path("curtailments/plan/", plans.PlanOrder.as_view(), name="plan"),
    path("curtailments/calls/", calls.CallList.as_view(), name="calls"),
    path("curtailments/calls/<int:pk>/", calls.LogCall.as_view(), name="call"),
    path("curtailments/<int:pk>/", board.Board.as_view(), name="order"),
    path("curtailments/<int:pk>/timeline/", report.Timeline.as_view(), name="timeline"),
    path("curtailments/<int:pk>/report/", report.Report.as_view(), name="report"),
    path("curtailments/<int:pk>/agreements/<int:agreement>/", site.SitePage.as_view(), name="site"),
    path("curtailments/<int:pk>/deepen/", plans.Deepen.as_view(), name="deepen"),
    path("curtailments/<int:pk>/restore/", plans.Restore.as_view(), name="restore"),
    path("curtailments/<int:pk>/adjust/", steps.Adjust.as_view(), name="adjust"),
    path("curtailments/<int:pk>/extend/", steps.Extend.as_view(), name="extend"),
    path("curtailments/<int:pk>/cancel/", steps.Cancel.as_view(), name="cancel"),
    path("curtailments/<int:pk>/shut-off/", findings.RecordShutOff.as_view(), name="shut-off"),
    path("curtailments/<int:pk>/ruling/", findings.RulePartDay.as_view(), name="ruling"),
    path("curtailments/<int:pk>/pipeline-penalty/", findings.SetPipelinePenalty.as_view(), name="penalty"),
    path("agreements/<int:pk>/curtailments/", orders.AgreementOrders.as_view(), name="agreement"),
]
