"""Each module here has `gauges(at)`, which yields Prometheus metric families as /metrics is read."""
