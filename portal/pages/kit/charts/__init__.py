"""Charts drawn on the server as SVG, each with its table.

Positions across are percentages and heights are pixels, so that a chart fills any width and its text
keeps its size. Floats only place marks; every figure that is shown comes from the Decimal.
"""

from portal.pages.kit.charts.gauge import Gauge, Projection
from portal.pages.kit.charts.series import Chart, Series, received_and_used

__all__ = ["Chart", "Gauge", "Projection", "Series", "received_and_used"]
