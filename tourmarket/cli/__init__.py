"""The tourmarket command."""

import os
import time


def main() -> None:
    # Time limits count from the start of the process, and until here it has done nothing but compute.
    began = time.monotonic() - min(time.process_time(), 0.1)
    from tourmarket.cli.group import commands
    from tourmarket.worker.children import ONE_THREAD

    os.environ.update(ONE_THREAD)
    commands(prog_name="tourmarket", obj=began)
