from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from transport.actors import CLIENTS, STAFF, Actor, Role


class Organization(models.Model):
    """A customer, an agent or a shipper. One business can be more than one of them."""

    name = models.TextField()
    is_customer = models.BooleanField(default=False)
    is_agent = models.BooleanField(default=False)
    is_shipper = models.BooleanField(default=False)
    address = models.TextField(blank=True, default="")

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name"), name="organization_name_unique")]

    def __str__(self) -> str:
        return self.name

    @property
    def roles(self) -> list[Role]:
        return [role for role in CLIENTS if getattr(self, f"is_{role}")]


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").lower())


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)
    name = models.TextField(blank=True, default="")
    role = models.TextField(choices=Role.choices)
    organization = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="users")
    organization_admin = models.BooleanField(default=False)
    read_only = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)

    objects = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(email=Lower("email")), name="user_email_lower_case"),
            models.CheckConstraint(
                condition=Q(role__in=STAFF, organization=None)
                | Q(role__in=CLIENTS, organization__isnull=False),
                name="user_organization_fits_role",
            ),
        ]

    def __str__(self) -> str:
        return self.email

    def actor(self, via: str = "page") -> Actor:
        return Actor(
            role=Role(self.role),
            label=self.email,
            via=via,
            user_id=self.pk,
            organization_id=self.organization_id,
            organization_admin=self.organization_admin,
            read_only=self.read_only,
        )


class ApiToken(models.Model):
    """Only a hash is kept. The prefix lets a person tell their tokens apart."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.TextField()
    prefix = models.TextField()
    digest = models.TextField(unique=True)
    meter_ids = ArrayField(
        models.BigIntegerField(), null=True
    )  # set: the token only sends these meters' reads
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)
    last_used_at = models.DateTimeField(null=True)
