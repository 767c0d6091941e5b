"""Small jobs for the runner, in a module of their own so that worker processes can import them."""

import os
import time
from pathlib import Path

import numpy as np


class Squares:
    """Leaves a mark for each start and each batch. The first to meet `fatal` dies."""

    def __init__(self, marks, fatal=None, seconds=0.0):
        self.marks, self.fatal, self.seconds = Path(marks), fatal, seconds
        self.mark(f"start {os.getpid()}")

    def mark(self, text):
        with (self.marks / "log").open("a") as log:
            log.write(f"{text}\n")

    def __call__(self, batch):
        if batch == self.fatal and not (self.marks / "died").exists():
            (self.marks / "died").touch()
            os._exit(9)
        time.sleep(self.seconds)
        self.mark(f"batch {batch}")
        return (np.array([batch**2.0]),)


def marks_in(folder, kind):
    return [line.split()[1] for line in (folder / "log").read_text().splitlines() if kind in line]
