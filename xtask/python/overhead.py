"""Times a Hawkes fit of a million events from an array, against the same fit in Rust.

Usage: overhead.py, in the checkout, with the package installed.
"""

import re
import subprocess
import timeit
from importlib import import_module

import numpy as np


def main() -> None:
    race = ["cargo", "xtask", "peers", "W4b", "--alone"]
    printed = subprocess.run(race, capture_output=True, text=True, check=False).stdout
    rust = float(re.findall(r"([\d.]+) ms on all threads", printed)[0])
    fit = import_module("pointproc").fit
    times = np.fromfile("target/peers/long.f64")
    python = 1e3 * min(timeit.repeat(lambda: fit(times, model="hawkes", end=8e5), number=1, repeat=20))
    print(f"Rust {rust:.1f} ms, Python {python:.1f} ms: {python / rust:.2f} times as long")


if __name__ == "__main__":
    main()
