import subprocess
import sys
from zipfile import ZipFile

from tests.pins import HEADING, ROOT, wanted


def test_the_requirements_files_pin_what_pyproject_declares():
    for file, lines in wanted().items():
        assert (ROOT / file).read_text().removeprefix(HEADING).splitlines() == lines, "Run `make pins`."


def test_a_wheel_carries_every_file_of_the_product(tmp_path):
    command = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    places = {"portal": "", "billing": "", "transport": "", "templates": "portal/", "static": "portal/"}
    expected = {
        f"{place}{path.relative_to(ROOT)}"
        for folder, place in places.items()
        for path in (ROOT / folder).rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert "portal/static/citygate.css" in expected
    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert expected - set(wheel.namelist()) == set()
