from django.urls import path

from portal.pages.ledger import accounts, assurances, fees, posting, reconnection, reports

app_name = "ledger"
urlpatterns = [
    path("ledger/account/", accounts.OwnAccount.as_view(), name="mine"),
    path("ledger/accounts/", reports.Accounts.as_view(), name="ageing"),
    path("ledger/accounts/<int:pk>/", accounts.Account.as_view(), name="account"),
    path("ledger/accounts/<int:pk>/payment/", posting.RecordPayment.as_view(), name="pay"),
    path("ledger/accounts/<int:pk>/fee/", posting.ChargeFee.as_view(), name="charge-fee"),
    path("ledger/accounts/<int:pk>/credit/", posting.GiveCredit.as_view(), name="credit"),
    path("ledger/accounts/<int:pk>/refund/", posting.Refund.as_view(), name="refund"),
    path("ledger/accounts/<int:pk>/deposit/", posting.TakeDeposit.as_view(), name="take-deposit"),
    path("ledger/accounts/<int:pk>/deposit/return/", posting.ReturnDeposit.as_view(), name="return-deposit"),
    path("ledger/accounts/<int:pk>/guarantee/", assurances.AcceptGuarantee.as_view(), name="guarantee"),
    path("ledger/accounts/<int:pk>/notice/", assurances.RecordNotice.as_view(), name="guarantor-notice"),
    path("ledger/accounts/<int:pk>/early/", assurances.ListForEarlyPayment.as_view(), name="early-payment"),
    path("ledger/accounts/<int:pk>/release/", assurances.EndAssurance.as_view(), name="end-assurance"),
    path("ledger/accounts/<int:pk>/reconnection/", reconnection.Reconnect.as_view(), name="reconnect"),
    path("ledger/assurances/", assurances.Assurances.as_view(), name="assurances"),
    path("ledger/entries/", accounts.Entries.as_view(), name="entries"),
    path("ledger/entries/<int:pk>/", accounts.OneEntry.as_view(), name="entry"),
    path("ledger/entries/<int:pk>/reverse/", posting.Reverse.as_view(), name="reverse"),
    path("ledger/entries/<int:pk>/returned/", posting.ReturnPayment.as_view(), name="return-payment"),
    path("ledger/deposits/", reports.Deposits.as_view(), name="deposits"),
    path("ledger/journal/", reports.Journal.as_view(), name="journal"),
    path("ledger/proof/", reports.GasProof.as_view(), name="proof"),
    path("ledger/fees/", fees.Fees.as_view(), name="fees"),
    path("ledger/fees/set/", fees.SetFee.as_view(), name="set-fee"),
]
