"""Times the requests that are most likely to make a user wait, and prints a Markdown table.

Usage: waits.py POINTPROC [OTHER]. With another build, that one is timed too, for at most two minutes on each request.
"""

import os
import random
import struct
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

PATIENCE = 120
RANDOM = random.Random(0)


def seconds(binary: Path, command: str) -> float:
    """The shorter of two runs if they are quick, or infinity if the patience runs out."""
    times: list[float] = []
    while len(times) < 2 and sum(times) < 1:
        began = time.perf_counter()
        try:
            subprocess.run([binary, *command.split()], stdout=subprocess.DEVNULL, timeout=PATIENCE, check=True)
        except subprocess.TimeoutExpired:
            return float("inf")
        times.append(time.perf_counter() - began)
    return min(times)


def simulated(truth: str) -> str:
    subprocess.run([BINARY, "simulate", *truth.split(), "-o", "events.csv"], stdout=subprocess.DEVNULL, check=True)
    return "events.csv"


def written(header: str, rows: list[str]) -> str:
    Path("events.csv").write_text("\n".join([header, *rows, ""]))
    return "events.csv"


def network(channels: int, links: int, rate: float, decay: float, end: float) -> str:
    weights = [[0.0] * channels for _ in range(channels)]
    for _ in range(links):
        weights[RANDOM.randrange(channels)][RANDOM.randrange(channels)] = 0.2 * decay
    parameters = {"mu": [rate] * channels, "alpha": weights, "beta": decay}
    model = {"format": 1, "model": "hawkes", "parameters": parameters}
    Path("model.json").write_text(str(model).replace("'", '"'))
    return simulated(f"--model-file model.json --end {end}")


def arrivals(rate: float, start: float, end: float) -> Iterator[float]:
    while (start := start + RANDOM.expovariate(rate)) < end:
        yield start


def stimulated(trials: int) -> str:
    """Five neurons, whose rate is four times as high for 0.1 s of each trial."""
    spikes = (
        f"{spike:.6f},{neuron},{trial}"
        for trial in range(trials)
        for neuron in range(5)
        for spike in sorted([*arrivals(7.3, 0, 2), *arrivals(22, 0.5, 0.6)])
    )
    return written("time,neuron,trial", list(spikes))


def refractory() -> str:
    """Five independent neurons in 100 trials, each silent for 2 ms after a spike."""
    rows = []
    for trial in range(100):
        for neuron in range(5):
            spikes = (free + 0.002 * index for index, free in enumerate(arrivals(8.55, 0, 2)))
            rows += [f"{spike:.6f},{neuron},{trial}" for spike in spikes if spike < 2]
    return written("time,neuron,trial", rows)


def cascades() -> str:
    """300 trials that each start with an event, and have no background."""
    rows = []
    for trial in range(300):
        times = [0.0]
        for parent in times:
            times.extend(parent + RANDOM.expovariate(0.01) for _ in arrivals(0.8, 0, 1))
        rows += [f"{event},{trial}" for event in sorted(times)]
    return written("time,trial", rows)


def as_npy(file: str) -> str:
    times = [float(line) for line in Path(file).read_text().splitlines() if line[0].isdigit()]
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': ({len(times)},)}}".ljust(117) + "\n"
    Path("events.npy").write_bytes(b"\x93NUMPY\x01\x00\x76\x00" + header.encode() + struct.pack(f"<{len(times)}d", *times))
    return "events.npy"


def requests() -> Iterator[tuple[str, str]]:
    """Each one's file is made when its turn comes."""
    yield "`analyze`, 5 neurons and 8,400 spikes, with a stimulus", f"analyze {stimulated(100)}"
    hours = [f"{event:.6f}" for day in range(5) for event in arrivals(60, 24 * day + 9.5, 24 * day + 16)]
    yield "`analyze`, a week of opening hours", f"analyze {written('time', hours)}"
    for units in (30, 300):
        file = network(units, units, 3, 200, 3600)
        yield f"reading {units} units for an hour", f"fit {file} --model poisson"
        yield "`analyze` on them", f"analyze {file}"
    yield "`synchrony` on them", f"synchrony {file} --delta 0.005"
    for trials in (200, 2000):
        yield f"`synchrony`, {trials:,} trials", f"synchrony {stimulated(trials)} --delta 0.005"
    yield "`hawkes`, 250 channels with 25 links", f"fit {network(250, 25, 0.5, 2, 800)} --model hawkes"
    yield "`hawkes`, a piecewise baseline on 5", f"fit {network(5, 5, 0.5, 2, 8000)} --model hawkes --baseline piecewise"
    yield "`forecast`, 300 young cascades", f"forecast {cascades()} --model hawkes --end 100 --horizon 20000"
    file = simulated("--model periodic --param period=7.3,a0=0,cos1=1,sin1=0 --count 146")
    yield "`forecast`, a searched period on 146 events", f"forecast {file} --model periodic --horizon 20"
    file = as_npy(simulated("--model hawkes --param mu=0.5,alpha=1.2,beta=2 --count 4000000"))
    yield "`forecast --holdout`, 4e6 events", f"forecast {file} --holdout"
    yield "`analyze`, 5 neurons and 8,400 spikes, with a dead time", f"analyze {refractory()}"


def main() -> None:
    print("| request | seconds |" + " times as fast |" * len(OTHERS) + "\n| --- | --- |" + " --- |" * len(OTHERS))
    for title, command in requests():
        ours = seconds(BINARY, command)
        others = [seconds(other, command) for other in OTHERS]
        ratios = [f" {'over ' * (theirs > PATIENCE)}{min(theirs, PATIENCE) / ours:.3g} |" for theirs in others]
        print(f"| {title} | {ours:.2f} |{''.join(ratios)}", flush=True)


if __name__ == "__main__":
    BINARY, *OTHERS = (Path(name).resolve() for name in sys.argv[1:])
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
