from playwright.sync_api import expect

from tests.factories import make_agreement, make_user

# Two columns hold dates, so the person has to say which is the gas day.
EXPORT = (
    b"Gas history\n\nTag,Sent,Usage (therms),Cost\n"
    b"1/13/2025,1/20/2025,105,$90\n1/14/2025,1/21/2025,95,$81\nTotal,,200,$171\n"
)


def test_a_portals_export_is_mapped_previewed_and_loaded(page, sign_in, assert_accessible):
    make_agreement()
    sign_in(make_user("gas-supply"))
    page.goto("/files/upload/?kind=reads")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "usage.csv", "mimeType": "text/csv", "buffer": EXPORT}
    )
    page.get_by_role("button", name="Check file").click()
    page.get_by_label("Gas day", exact=False).first.select_option(label="Tag")
    assert_accessible(page)
    page.get_by_label("Meter", exact=False).first.fill("M-A1")
    page.get_by_role("button", name="Check again").click()
    expect(page.get_by_text("200 therm in all")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Load 2 rows").click()
    expect(page.get_by_text("2 new, 0 corrected")).to_be_visible()
