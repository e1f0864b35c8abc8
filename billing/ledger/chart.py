"""The ledger's accounts and kinds of entry."""

from django.db.models import TextChoices


class Account(TextChoices):
    CASH = "cash", "Cash"
    RECEIVABLE = "receivable", "Customer accounts receivable"
    BAD_DEBTS = "bad-debts", "Uncollectible accounts"
    DEPOSITS = "deposits", "Customer deposits"
    TAXES = "taxes", "Taxes collected"
    CONTRIBUTIONS = "contributions", "Contributions for construction"
    DEPOSIT_INTEREST = "deposit-interest", "Interest on deposits"
    SERVICE = "service", "Basic and delivery revenue"
    TRANSPORTATION = "transportation", "Transportation revenue"
    GAS = "gas", "Gas sold and fuel"
    CASH_OUT = "cash-out", "Imbalances cashed out"
    PIPELINE = "pipeline", "Pipeline charges passed on"
    PENALTIES = "penalties", "Penalties"
    LATE_CHARGES = "late-charges", "Late payment charges"
    FEES = "fees", "Fees and service charges"
    ALLOWANCES = "allowances", "Credits allowed"
    OTHER = "other", "Other revenue"


class Kind(TextChoices):
    STATEMENT = "statement", "Statement"
    CORRECTION = "correction", "Correction"
    CHARGE = "charge", "Charge"
    LATE_CHARGE = "late-charge", "Late charge"
    PAYMENT = "payment", "Payment"
    RETURNED = "returned", "Returned payment"
    CREDIT = "credit", "Credit"
    WRITE_OFF = "write-off", "Write-off"
    REFUND = "refund", "Refund"
    DEPOSIT = "deposit", "Deposit received"
    INTEREST = "interest", "Deposit interest"
    DEPOSIT_REFUND = "deposit-refund", "Deposit returned"
    REVERSAL = "reversal", "Reversal"


BILLS = (Kind.STATEMENT, Kind.CORRECTION)

_BY_LAST_WORD = {
    "basic": Account.SERVICE,
    "delivery": Account.SERVICE,
    "weather": Account.SERVICE,
    "bill": Account.SERVICE,
    "waiver": Account.ALLOWANCES,
    "discount": Account.SERVICE,
    "transport": Account.TRANSPORTATION,
    "gas": Account.GAS,
    "fuel": Account.GAS,
    "undertake": Account.CASH_OUT,
    "overtake": Account.CASH_OUT,
    "balancing": Account.PENALTIES,
    "penalty": Account.PENALTIES,
    "tax": Account.TAXES,
}


def account_for(charge: str) -> Account:
    """Where a statement's charge is booked: `firm-gas` and `supplied-gas` go where `gas` does."""
    if charge == "pipeline-charge":
        return Account.PIPELINE
    return _BY_LAST_WORD.get(charge.rpartition("-")[2], Account.OTHER)
