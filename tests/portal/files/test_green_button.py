"""What the ESPI schema allows beyond the usual download."""

import re

import pytest

from tests.portal.files.reading import green_button, problem, reading
from tests.portal.files.test_reads import DAYS, HOURS, NINE, reads, seconds

pytestmark = pytest.mark.usefixtures("central_meters")

TWO_DAYS = [(seconds(NINE), 86400, 5000), (seconds(NINE) + 86400, 86400, 6000)]
THERMS = "<e:uom>169</e:uom>"


@pytest.mark.parametrize(
    ("qualities", "estimated"),
    [([8, 19], True), ([17, 9], True), ([10], True), ([15], True), ([7, 19], False), ([0], False)],
)
def test_any_one_quality_can_make_an_estimate(qualities, estimated):
    marks = "".join(f"<e:ReadingQuality><e:quality>{one}</e:quality></e:ReadingQuality>" for one in qualities)
    assert reads(green_button(TWO_DAYS, extra=marks))[0].estimated == estimated


NOT_USE = [
    f"{THERMS}<e:flowDirection>19</e:flowDirection>",
    f"{THERMS}<e:dataQualifier>8</e:dataQualifier>",
    f"{THERMS}<e:kind>8</e:kind>",
]


@pytest.mark.parametrize("other", NOT_USE)
def test_peaks_and_gas_sent_back_are_never_billed_as_use(other):
    text = green_button(TWO_DAYS).replace(THERMS, other)
    assert "no readings of natural gas used" in problem("reads", text, meter="M").message


@pytest.mark.parametrize("other", [*NOT_USE, "<e:uom>142</e:uom>"])
def test_the_services_other_series_are_left_out(other):
    text = green_button(TWO_DAYS)
    series = "".join(re.findall("<entry>.*?</entry>", text)[-3:])
    series = series.replace("Reading/1", "Reading/2").replace("Type/gas", "Type/2").replace(THERMS, other)
    found = reading("reads", text.replace("</feed>", f"{series}</feed>"), meter="M")
    assert found.rows == DAYS
    assert any("Left out" in note.message for note in found.notes)


def test_readings_with_no_times_follow_from_the_start_of_their_block():
    text = re.sub("<e:timePeriod>.*?</e:timePeriod>", "", green_button([(0, 0, 5000), (0, 0, 6000)]))
    interval = f"<e:interval><e:duration>7200</e:duration><e:start>{seconds(NINE)}</e:start></e:interval>"
    text = text.replace("<e:IntervalBlock>", f"<e:IntervalBlock>{interval}")
    assert reads(text.replace(THERMS, f"{THERMS}<e:intervalLength>3600</e:intervalLength>")) == HOURS


def test_corrected_cubic_feet_warn_against_a_second_correction():
    found = reading("reads", green_button(TWO_DAYS, uom=120), meter="M")
    assert any("altitude factor should be 1" in note.message for note in found.notes)
