"""One page in the browser: loaded once, then checked and photographed in each look."""

from base64 import b64decode
from typing import NamedTuple

from axe_playwright_python.base import AXE_SCRIPT
from PIL import Image, ImageDraw


class Look(NamedTuple):
    name: str
    width: int
    scheme: str
    axe: bool  # two runs cover both layouts and both palettes


LOOKS = [
    Look("wide-light", 1280, "light", axe=True),
    Look("wide-dark", 1280, "dark", axe=False),
    Look("phone-dark", 375, "dark", axe=True),
    Look("phone-light", 375, "light", axe=False),
]
WINDOW, TALLEST = 700, 1500  # pixels; a screenshot stops at the second
SHEET, GUTTER, CAPTION = 2000, 10, 20

_RUN_AXE = """async () => (await axe.run({resultTypes: ["violations"], preload: false})).violations
    .map((found) => `axe ${found.id}: ${found.nodes.map((node) => node.target).slice(0, 3).join(", ")}`)"""
_SIZE = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"


def inspect(page, devtools, address, name, folder):
    """Yields what is wrong. Playwright's own resizing and screenshots cost more than Chromium's."""
    page.goto(address)
    page.evaluate(AXE_SCRIPT)  # the Content-Security-Policy stays on, so that its errors reach the console
    for look in LOOKS:
        screen = {"width": look.width, "height": WINDOW, "deviceScaleFactor": 1, "mobile": False}
        devtools.send("Emulation.setDeviceMetricsOverride", screen)
        page.emulate_media(color_scheme=look.scheme)
        width, height = page.evaluate(_SIZE)
        if width > look.width:
            yield f"{look.name}: scrolls sideways, to {width} px"
        if look.axe:
            yield from (f"{look.name}: {violation}" for violation in page.evaluate(_RUN_AXE))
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
