from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.urls import reverse

from transport.parties.models import User


def password_link(user: User) -> str:
    """Built on the configured address, never on a request's Host header."""
    parts = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    return settings.CITYGATE_PUBLIC_URL + reverse("account_reset_password_from_key", kwargs=parts)
