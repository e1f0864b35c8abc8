from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from portal.pages.bulletins.reading import address_of
from portal.pages.kit import CentralDateTimeField, FormPage, TextField
from transport.actors import STAFF
from transport.agreements.models import ReceiptPoint
from transport.bulletins import rules
from transport.bulletins.models import Attachment, Bulletin, Topic
from transport.bulletins.operations import post_bulletin, revise_bulletin, withdraw_bulletin
from transport.bulletins.queries import get_bulletin, states


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    widget = ManyFilesInput({"accept": ",".join(f".{ending}" for ending in rules.FILE_TYPES)})

    def to_python(self, value: list[UploadedFile] | None) -> list[rules.File]:
        enough_to_refuse = rules.LARGEST_FILE_MB * 1024 * 1024 + 1
        uploads = (value or [])[: rules.MOST_FILES + 1]
        return [rules.File(upload.name or "", upload.read(enough_to_refuse)) for upload in uploads]


class BulletinForm(forms.Form):
    title = forms.CharField(max_length=rules.LONGEST_TITLE)
    topic = forms.ChoiceField(choices=Topic.choices, initial=Topic.GENERAL)
    body = TextField(label="Text", rows=7, max_length=rules.LONGEST_BODY)
    starts_at = CentralDateTimeField(label="From", required=False, help_text="If empty, at once.")
    ends_at = CentralDateTimeField(label="Until", required=False, help_text="If empty, until further notice.")
    state = forms.ChoiceField(
        choices=lambda: [("", "Every state"), *((state, state) for state in states())], required=False
    )
    points = forms.ModelMultipleChoiceField(
        ReceiptPoint.objects.order_by("name"),
        label="Or only these receipt points",
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    critical = forms.BooleanField(
        required=False, help_text="Sent to everyone it is for, and shown on their every page until it ends."
    )
    public = forms.BooleanField(
        required=False,
        help_text="Open without signing in, so it may name no customer. The text and any .txt or .csv file "
        "are checked for names. Check other files yourself.",
    )
    kept = forms.ModelMultipleChoiceField(
        Attachment.objects.none(), label="Files to keep", widget=forms.CheckboxSelectMultiple, required=False
    )
    uploads = FilesField(
        label="Files to attach",
        required=False,
        help_text=f"Up to {rules.MOST_FILES} of {rules.LARGEST_FILE_MB} MB each: "
        f"{', '.join(rules.FILE_TYPES)}. If the form is refused, choose them again.",
    )

    groups = {
        "When it is in effect": ["starts_at", "ends_at"],
        "Who it is for": ["state", "points", "critical", "public"],
        "Attachments": ["kept", "uploads"],
    }

    def __init__(self, *, attachments: Any = None, **options: Any):
        super().__init__(**options)
        if attachments:
            self.fields["kept"].queryset = attachments  # type: ignore[attr-defined]
        else:
            del self.fields["kept"]


def draft_of(data: dict[str, Any]) -> rules.Draft:
    given = {name: value for name, value in data.items() if name not in ("points", "kept", "uploads")}
    return rules.Draft(**given, files=data["uploads"], point_ids=[point.pk for point in data["points"]])


class Post(FormPage):
    roles = STAFF
    title = "Post a bulletin"
    form_class = BulletinForm
    field_names = {"files": "uploads"}
    submit_label = "Post bulletin"
    success_message = "The bulletin is posted."

    def get_initial(self) -> dict[str, Any]:
        return {}

    def perform(self, data: dict[str, Any]) -> Bulletin:
        return post_bulletin(self.actor, self.at, draft_of(data))

    def get_success_url(self, result: Bulletin) -> str:
        return address_of(result)


class Revise(Post):
    title = "Revise a bulletin"
    lead = "The revision takes its place. The earlier text stays in the archive."
    submit_label = "Post revision"
    success_message = "The revision is posted."

    def load(self) -> None:
        self.bulletin = get_bulletin(self.actor, self.at, self.kwargs["pk"])
        self.attachments = self.bulletin.attachments.all()

    def get_initial(self) -> dict[str, Any]:
        same = ("title", "topic", "body", "starts_at", "ends_at", "state", "critical", "public")
        initial = {name: getattr(self.bulletin, name) for name in same}
        return initial | {"points": self.bulletin.points.all(), "kept": self.attachments}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"attachments": self.attachments}

    def perform(self, data: dict[str, Any]) -> Bulletin:
        kept = [attachment.pk for attachment in data.get("kept", ())]
        return revise_bulletin(self.actor, self.at, self.bulletin.pk, draft_of(data), kept)


class WithdrawalForm(forms.Form):
    reason = TextField(max_length=500, help_text="Its readers see this.")


class Withdraw(FormPage):
    roles = STAFF
    lead = "Its title stays in the archive with your reason. Only staff will see its text and files."
    form_class = WithdrawalForm
    submit_label = "Withdraw bulletin"
    danger = True
    success_message = "The bulletin is withdrawn."

    def load(self) -> None:
        self.bulletin = get_bulletin(self.actor, self.at, self.kwargs["pk"])

    def get_title(self) -> str:
        return f"Withdraw “{self.bulletin.title}”"

    def perform(self, data: dict[str, Any]) -> Bulletin:
        return withdraw_bulletin(self.actor, self.at, self.bulletin.pk, data["reason"])

    def get_success_url(self, result: Bulletin) -> str:
        return address_of(result)
