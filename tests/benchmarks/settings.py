"""The product's settings, with the rush's bare view among its routes."""

from portal.settings import *  # noqa: F403

ROOT_URLCONF = "tests.benchmarks.urls"
