"""Times whole processes, from a log to its answer: `motewise replay --brief` and a pandas script.

    answers.py MOTEWISE FOLDER

writes the logs into FOLDER, and prints the CPU time and the answers of both as JSON.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

RUNS = 11
SENSORS = 20
# Idle threads would count against the script's CPU time.
ONE_THREAD = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def sensors(rows: int) -> Iterator[str]:
    """A reading a minute from each sensor, in one long table."""
    random = np.random.default_rng(1)
    minutes = np.arange(rows // SENSORS)
    signal = 20 + 4 * np.sin(minutes / 229) + np.sin(minutes / 37)
    readings = signal[:, None] * random.normal(1, 0.03, SENSORS) + random.normal(0, 0.5, SENSORS)
    readings += random.normal(0, 0.05, readings.shape)
    times = (np.datetime64("2024-03-14T00:00:00") + 60 * minutes).astype(str)
    yield "time,node,temperature_c\n"
    for time, sample in zip(times.tolist(), readings.tolist()):
        yield from (f"{time}Z,{node},{value:.2f}\n" for node, value in enumerate(sample, 1))


def twoway(rows: int) -> Iterator[str]:
    """An exchange a second with a clock that gains 16 ppm, over exponential delays."""
    random = np.random.default_rng(1)
    t1 = 1000.0 + np.arange(rows)
    offset = 0.25 + 16e-6 * (t1 - t1[0])
    up, down = 0.01 + random.exponential(0.001, (2, rows))
    t2 = t1 + offset + up
    t3 = t2 + 0.001
    yield "peer,t1_s,t2_s,t3_s,t4_s\n"
    for stamps in np.c_[t1, t2, t3, t3 - offset + down].tolist():
        yield "server,{:.6f},{:.6f},{:.6f},{:.6f}\n".format(*stamps)


def timed(*command: str | Path) -> tuple[float, bytes]:
    """The user and system time of a process in milliseconds, and what it prints."""
    before = os.times()
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=ONE_THREAD).stdout
    after = os.times()
    user = after.children_user - before.children_user
    return 1e3 * (user + after.children_system - before.children_system), printed


def answer_in(results: dict) -> list[float]:
    """The numbers that the lab's script prints."""
    estimator = results["estimators"][results["answer"]["estimator"]]
    if results["lab"] == "sensors":
        return [node["slope"] for node in estimator["nodes"]]
    return [estimator["nodes"][0]["offset"], estimator["nodes"][0]["skew_ppm"]]


def main(motewise: str, folder: str) -> None:
    measured = {}
    for lab, rows in (sensors, 2_000_000), (twoway, 100_000), (twoway, 1_000_000):
        log = Path(folder, f"{lab.__name__}-{rows}.csv")
        if not log.exists():
            log.write_text("".join(lab(rows)))
        replay = motewise, "replay", log, "--brief"
        script = sys.executable, Path(__file__).parent / "scripts" / f"{lab.__name__}.py", log
        # They take turns, so that a busy spell of the machine falls on both.
        ours, theirs = zip(*[(timed(*replay), timed(*script)) for _ in range(RUNS)])
        answers = answer_in(json.loads(timed(*replay, "--json")[1])), json.loads(theirs[0][1])
        measured[f"{lab.__name__}, {rows:,} rows"] = [
            {"milliseconds": median(time for time, _ in runs), "answer": answer}
            for runs, answer in zip((ours, theirs), answers)
        ]
    json.dump(measured, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
