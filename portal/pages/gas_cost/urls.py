from django.urls import path

import portal.pages.statements.addresses  # noqa: F401  (registers year_month)
from portal.pages.gas_cost import accounts, provisions, worksheets
from portal.pages.gas_cost.months import EnterFigures

WORKSHEET = "cost-of-gas/<slug:state>/<year_month:month>/"
ACCOUNT = "account-191/<slug:state>/<year_month:month>/"

app_name = "gas_cost"
urlpatterns = [
    path("cost-of-gas/", worksheets.Worksheets.as_view(), name="list"),
    path("cost-of-gas/open/", worksheets.PickMonth.as_view(), name="pick"),
    path(WORKSHEET, worksheets.WorksheetPage.as_view(), name="worksheet"),
    path(f"{WORKSHEET}costs/", EnterFigures.as_view(part="costs"), name="costs"),
    path(f"{WORKSHEET}balances/", EnterFigures.as_view(part="balances"), name="balances"),
    path(f"{WORKSHEET}approve/", worksheets.Approve.as_view(), name="approve"),
    path(f"{WORKSHEET}withdraw/", worksheets.Withdraw.as_view(), name="withdraw"),
    path("account-191/", accounts.Accounts.as_view(), name="accounts"),
    path("account-191/open/", worksheets.PickMonth.as_view(opens="account"), name="pick-account"),
    path(ACCOUNT, accounts.AccountPage.as_view(), name="account"),
    path(f"{ACCOUNT}figures/", EnterFigures.as_view(part="account"), name="figures"),
    path(f"{ACCOUNT}interest/", accounts.EnterInterest.as_view(), name="interest"),
    path(f"{ACCOUNT}close/", accounts.Close.as_view(), name="close"),
    path("gas-provisions/", provisions.Provisions.as_view(), name="provisions"),
    path("gas-provisions/<slug:state>/", provisions.ProvisionPage.as_view(), name="provision"),
    path("gas-provisions/<slug:state>/change/", provisions.ChangeProvision.as_view(), name="change"),
]
