import gc

from django.apps import AppConfig


class Portal(AppConfig):
    name = "portal"

    def ready(self) -> None:
        # Grids and batches make many small tuples and few cycles. The default would walk them every 700.
        gc.set_threshold(50_000)
