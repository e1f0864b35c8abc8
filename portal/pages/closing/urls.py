from django.urls import path

from portal.pages.closing import close, corrections, disputes, issued

app_name = "closing"
urlpatterns = [
    path("close/", close.CloseMonth.as_view(), name="month"),
    path("close/<year_month:month>/issue/", close.IssueMonth.as_view(), name="issue"),
    path("close/<year_month:month>/issue/<int:pk>/", close.IssueOne.as_view(), name="issue-one"),
    path("close/progress/<int:pk>/", close.Progress.as_view(), name="progress"),
    path("close/corrections/", corrections.CorrectionsDue.as_view(), name="corrections"),
    path("statements/<int:pk>/<year_month:month>/correction/", corrections.Preview.as_view(), name="preview"),
    path("statements/summary/", issued.Summary.as_view(), name="summary"),
    path("statements/issued/<int:number>/", issued.IssuedStatement.as_view(), name="statement"),
    *(
        path(f"statements/issued/<int:number>/{form}/", issued.Download.as_view(form=form), name=form)
        for form in ("pdf", "xlsx", "csv")
    ),
    path("statements/issued/<int:number>/dispute/", disputes.OpenDispute.as_view(), name="open-dispute"),
    path("disputes/", disputes.Disputes.as_view(), name="disputes"),
    path("disputes/<int:pk>/", disputes.OneDispute.as_view(), name="dispute"),
    path("disputes/<int:pk>/answer/", disputes.Answer.as_view(), name="answer"),
    path("disputes/<int:pk>/withdraw/", disputes.Withdraw.as_view(), name="withdraw"),
    path("disputes/<int:pk>/complaint/", disputes.MarkComplaint.as_view(), name="complaint"),
    path("disputes/<int:pk>/complaint/end/", disputes.EndComplaint.as_view(), name="end-complaint"),
]
