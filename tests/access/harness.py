"""Every route says who owns it, and the same three visitors try it. Cases live in `routes/`.

    @route("statements:detail")
    def _(world):
        draft = ...  # set up for world.agreement
        return Visit(owner="customer", kwargs={"pk": draft.pk})

The owner gets in, and so does a teammate: another user with the same role and organization. The outsider
is refused, or, where `secret` is given, gets an answer without that text. Nobody gets in signed out.
"""

from dataclasses import dataclass, field
from functools import cached_property

from tests.factories import make_agreement, make_user

CASES = {}


def route(*names):
    def register(build):
        for name in names:
            CASES.setdefault(name, []).append(build)
        return build

    return register


@dataclass
class Visit:
    owner: str  # a role
    kwargs: dict = field(default_factory=dict)
    query: dict = field(default_factory=dict)
    method: str = "get"
    data: object = None
    secret: str | None = None  # the owner's answer has this text, and the outsider's must not
    outsider: str | None = None  # a role; by default a client of another organization
    teammate_refused: bool = False  # for what is personal, or for an organization's administrator alone
    shared: bool = False  # every signed-in user may open it, and it holds nobody's data
    public: bool = False  # needs no sign-in
    status: int | None = None  # where the owner's answer is not a 2xx or a redirect


class World:
    """One agreement, "OWN-1" on SD-81 from 2025-01-01, with its people, and a rival's "RIVAL-1"."""

    ORGANIZATIONS = {"customer": "Own Foundry", "agent": "Own Agent", "shipper": "Own Shipper"}
    RIVALS = {"customer": "Rival Foundry", "agent": "Rival Agent", "shipper": "Rival Shipper"}

    def __init__(self):
        self.agreement = make_agreement("OWN-1", **self.ORGANIZATIONS)
        self._owners = {}

    @cached_property
    def rival_agreement(self):
        return make_agreement("RIVAL-1", **self.RIVALS)

    def owner(self, role):
        """A client's owner administers its organization."""
        if role not in self._owners:
            organization = self.ORGANIZATIONS.get(role)
            self._owners[role] = make_user(role, organization, organization_admin=bool(organization))
        return self._owners[role]

    def teammate(self, role):
        return make_user(role, self.ORGANIZATIONS.get(role))

    def outsider(self, role):
        assert self.rival_agreement
        return make_user(role, self.RIVALS.get(role), organization_admin=role in self.RIVALS)
