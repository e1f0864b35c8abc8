"""One page in the browser: loaded once, then checked and photographed in each look."""

from base64 import b64decode
from typing import NamedTuple

from PIL import Image, ImageDraw


class Look(NamedTuple):
    name: str
    width: int
    scheme: str
    axe: dict | None = None  # its options; two runs cover both layouts and both palettes


BY_SIGHT = ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "button-name", "link-name"]
LOOKS = [
    Look("wide-light", 1280, "light", axe={}),
    Look("wide-dark", 1280, "dark"),
    Look("phone-dark", 375, "dark", axe={"runOnly": BY_SIGHT}),
    Look("phone-light", 375, "light"),
]
WINDOW, TALLEST = 700, 1500  # pixels; a screenshot stops at the second
SHEET, GUTTER, CAPTION = 2000, 10, 20

_RUN_AXE = """async (options) => (await axe.run({resultTypes: ["violations"], preload: false, ...options}))
    .violations.map(({id, nodes}) => `axe ${id}: ${nodes.map((node) => node.target).slice(0, 3)}`)"""
# axe's time goes on long tables, whose rows repeat. Four of each kind stay.
_THIN_TABLES = """for (const body of document.querySelectorAll(".table-scroll tbody")) {
    const kinds = {};
    for (const row of [...body.rows]) {
        const kind = [row, ...row.querySelectorAll("*")].map((one) => one.tagName + one.className).join();
        if ((kinds[kind] = (kinds[kind] ?? 0) + 1) > 4) row.remove();
    }
}"""
_SIZE = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"


def inspect(page, devtools, address, name, folder):
    """Yields what is wrong. Playwright's own resizing and screenshots cost more than Chromium's."""
    page.goto(address)
    page.locator(".panel[aria-busy]").first.wait_for(state="detached")
    page.evaluate(_THIN_TABLES)
    for look in LOOKS:
        screen = {"width": look.width, "height": WINDOW, "deviceScaleFactor": 1, "mobile": False}
        devtools.send("Emulation.setDeviceMetricsOverride", screen)
        page.emulate_media(color_scheme=look.scheme)
        width, height = page.evaluate(_SIZE)
        if width > look.width:
            yield f"{look.name}: scrolls sideways, to {width} px"
        if look.axe is not None:
            yield from (f"{look.name}: {violation}" for violation in page.evaluate(_RUN_AXE, look.axe))
        clip = {"x": 0, "y": 0, "width": look.width, "height": min(height, TALLEST), "scale": 1}
        asked = {"format": "jpeg", "clip": clip, "captureBeyondViewport": height > WINDOW}
        shot = devtools.send("Page.captureScreenshot", asked)
        (folder / look.name / f"{name}.jpg").write_bytes(b64decode(shot["data"]))


def make_sheets(folder, names):
    """Contact sheets of each look. A screenshot goes under the shortest column."""
    for look in LOOKS:
        columns = 3 if look.width > 400 else 8
        step = SHEET // columns
        sheets, bottoms = [], [SHEET]
        for name in names:
            shot = Image.open(folder / look.name / f"{name}.jpg")
            shot.thumbnail((step - GUTTER, SHEET))
            if min(bottoms) + CAPTION + shot.height > SHEET:
                sheets.append(Image.new("RGB", (SHEET, SHEET), "grey"))
                bottoms = [0] * columns
            column = bottoms.index(min(bottoms))
            ImageDraw.Draw(sheets[-1]).text((column * step, bottoms[column]), name, "white", font_size=15)
            sheets[-1].paste(shot, (column * step, bottoms[column] + CAPTION))
            bottoms[column] += CAPTION + shot.height + GUTTER
        for old in folder.glob(f"{look.name}-*.png"):
            old.unlink()
        for number, sheet in enumerate(sheets, 1):
            sheet.save(folder / f"{look.name}-{number:02}.png", compress_level=1)
