"""Writes a workload's input, and times its Python peers on it.

    peers.py NAME SIZE FILE RUNS

prints, for each peer, its runs as JSON. With RUNS = 0 it only writes the input. The layouts of
the inputs are those that src/workload.rs reads.
"""

import json
import sys
import time
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
import scipy.sparse as sparse
from filterpy.kalman import KalmanFilter
from numpy.typing import ArrayLike, NDArray
from scipy.linalg.blas import dsyr
from scipy.sparse.linalg import lsqr, splu
from threadpoolctl import threadpool_limits

Array = NDArray[np.float64]
Run = tuple[float, ArrayLike]
"""Seconds, and the answer."""
Peers = dict[str, Callable[[], Run]]

PRIOR_SD, NOISE_SD = 1.0, 0.1
TIMED_EVENTS = 4000
FILTERPY_EVENTS = 20
"""FilterPy takes over for the last few events only, and its time is scaled up."""
CONSENSUS_STEPS, DEGREE, STEP = 2000, 8, 0.002

random = np.random.default_rng(1)


def write(path: str, *parts: ArrayLike) -> None:
    np.concatenate([np.ravel(part) for part in parts]).astype("<f8").tofile(path)


def differences(nodes: int, i: NDArray[np.int_], j: NDArray[np.int_]) -> Array:
    truth = random.normal(0, PRIOR_SD, nodes)
    return truth[i] - truth[j] + random.normal(0, NOISE_SD, len(i))


def event(nodes: int, path: str) -> Peers:
    first = random.integers(0, nodes, TIMED_EVENTS)
    second = (first + random.integers(1, nodes, TIMED_EVENTS)) % nodes
    i, j = np.r_[np.arange(1, nodes), first], np.r_[np.arange(nodes - 1), second]
    measured = differences(nodes, i, j)
    write(path, [nodes, PRIOR_SD, NOISE_SD, nodes - 1], np.c_[i, j, measured])
    events = list(zip(i, j, measured))

    def absorb(some: Iterable[tuple[int, int, float]]) -> tuple[Array, Array, list[float]]:
        """The textbook update on the upper triangle, and the time of each dsyr call."""
        mean, upper, times = np.zeros(nodes), np.eye(nodes, order="F") * PRIOR_SD**2, []
        for a, b, value in some:
            gain = np.r_[upper[:a, a], upper[a, a:]] - np.r_[upper[:b, b], upper[b, b:]]
            variance = gain[a] - gain[b] + NOISE_SD**2
            mean += gain * (value - mean[a] + mean[b]) / variance
            start = time.perf_counter()
            dsyr(-1 / variance, gain, a=upper, overwrite_a=True)
            times.append(time.perf_counter() - start)
        return mean, upper + np.triu(upper, 1).T, times

    def answer(mean: Array, covariance: Array) -> Array:
        variance = np.diag(covariance) - 2 * covariance[0] + covariance[0, 0]
        return np.c_[mean - mean[0], np.sqrt(variance)][1:].ravel()

    def blas() -> Run:
        mean, covariance, times = absorb(events)
        return sum(times[-TIMED_EVENTS:]), answer(mean, covariance)

    def filterpy() -> Run:
        kalman = KalmanFilter(dim_x=nodes, dim_z=1)
        mean, kalman.P, _ = absorb(events[:-FILTERPY_EVENTS])
        kalman.x = mean[:, None]
        start = time.perf_counter()
        for a, b, value in events[-FILTERPY_EVENTS:]:
            row = np.zeros((1, nodes))
            row[0, a], row[0, b] = 1, -1
            kalman.update(value, R=NOISE_SD**2, H=row)
        seconds = (time.perf_counter() - start) * TIMED_EVENTS / FILTERPY_EVENTS
        return seconds, answer(kalman.x[:, 0], kalman.P)

    return {"FilterPy": filterpy, "BLAS dsyr": blas}


def grid(size: int, path: str) -> Peers:
    side = int(np.ceil(np.sqrt(size)))
    nodes = side * side
    index = np.arange(nodes).reshape(side, side)
    i = np.r_[index[:, :-1].ravel(), index[:-1].ravel()]
    j = np.r_[index[:, 1:].ravel(), index[1:].ravel()]
    measured = differences(nodes, i, j)
    write(path, [nodes, PRIOR_SD, NOISE_SD], np.c_[i, j, measured])

    def direct() -> Run:
        start = time.perf_counter()
        rows, signs = np.tile(np.arange(len(i)), 2), np.repeat([1.0, -1.0], len(i))
        design = sparse.csc_array((signs, (rows, np.r_[i, j])))
        confidence = design.T @ design / NOISE_SD**2 + sparse.eye_array(nodes) / PRIOR_SD**2
        # SuperLU's quickest settings for a positive definite matrix.
        options = {"SymmetricMode": True}
        factors = splu(confidence.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
        offsets = factors.solve(design.T @ measured / NOISE_SD**2)
        contrast = np.zeros(nodes)
        contrast[[-1, 0]] = 1, -1
        sd = np.sqrt(contrast @ factors.solve(contrast))
        return time.perf_counter() - start, np.r_[offsets - offsets[0], sd]

    return {"SciPy splu": direct}


def consensus(nodes: int, path: str) -> Peers:
    to = np.repeat(np.arange(nodes), DEGREE)
    hops = [1 + random.choice(nodes - 1, DEGREE, replace=False) for _ in range(nodes)]
    origin = (to + np.concatenate(hops)) % nodes
    signal = random.normal(size=(CONSENSUS_STEPS, 1))
    readings = signal * random.uniform(0.7, 1.3, nodes) + random.normal(0, 0.3, nodes)
    write(path, [nodes, len(to), STEP], np.c_[origin, to], readings)
    heard = sparse.csr_array((np.ones(len(to)), (to, origin)), shape=(nodes, nodes))
    gamma = (STEP * (heard - DEGREE * sparse.eye_array(nodes))).tocsr()

    def vectorised() -> Run:
        slope, intercept = np.ones(nodes), np.zeros(nodes)
        start = time.perf_counter()
        for sample in readings:
            pull = gamma @ (slope * sample + intercept)
            slope += pull * sample
            intercept += pull
        return time.perf_counter() - start, np.c_[slope, intercept].ravel()

    return {"NumPy with scipy.sparse": vectorised}


def ranging(nodes: int, path: str) -> Peers:
    places = random.uniform(0, 300, (nodes, 2))
    tx, rx = np.nonzero(~np.eye(nodes, dtype=bool))
    distance = np.linalg.norm(places[tx] - places[rx], axis=1)
    gain, bias = random.normal(0.6, 0.05, (2, nodes)), random.normal(15, 5, (2, nodes))
    measured = distance * (gain[0, tx] + gain[1, rx]) + bias[0, tx] + bias[1, rx]
    measured += random.normal(0, 3, len(tx))
    write(path, np.c_[tx, rx, measured, distance])

    def design() -> sparse.csr_array:
        # Standardised readings, without which lsqr needs many times the iterations.
        reading = (measured - measured.mean()) / measured.std()
        values = np.c_[np.ones((len(tx), 2)), reading, reading].ravel()
        columns = np.c_[tx, nodes + rx, 2 * nodes + tx, 3 * nodes + rx].ravel()
        return sparse.csr_array((values, columns, np.arange(0, len(values) + 1, 4)))

    def dense() -> Run:
        matrix = design().toarray()
        start = time.perf_counter()
        solution = np.linalg.lstsq(matrix, distance, rcond=1e-10)[0]
        return time.perf_counter() - start, matrix @ solution

    def iterative() -> Run:
        start = time.perf_counter()
        matrix = design()
        solution = lsqr(matrix, distance, atol=1e-12, btol=1e-12)[0]
        return time.perf_counter() - start, matrix @ solution

    return {"NumPy lstsq": dense, "SciPy lsqr": iterative}


def reading(rows: int, path: str) -> Peers:
    """A log laid out as the Intel Lab's data.txt: 54 motes, one after the other, every 31 s."""
    mote, epoch = np.divmod(np.arange(rows), -(-rows // 54))
    micros = (epoch * 31e6 + random.uniform(0, 1e6, rows)).astype("timedelta64[us]")
    stamps = np.datetime_as_string(np.datetime64("2004-02-28") + micros)
    day = 21 + 4 * np.sin(epoch * 31 * 2 * np.pi / 86400)
    heat = day * random.normal(1, 0.03, 54)[mote] + random.normal(0, 0.05, rows)
    columns = zip(stamps, epoch, mote + 1, heat, 60 - heat, random.uniform(0, 900, rows))
    with open(path, "w") as file:
        for stamp, count, node, temperature, humidity, light in columns:
            when = stamp.replace("T", " ").rstrip("0").rstrip(".")
            file.write(f"{when} {count} {node} {temperature:.4f} {humidity:.4f} {light:.2f} 2.69964\n")

    def pandas() -> Run:
        start = time.perf_counter()
        names = ["date", "time", "epoch", "mote", "temperature"]
        table = pd.read_csv(path, sep=" ", names=names, usecols=[0, 1, 2, 3, 4])
        times = pd.to_datetime(table["date"] + " " + table["time"], format="ISO8601")
        seconds = time.perf_counter() - start
        return seconds, [len(table), table["temperature"].mean(), times.mean().timestamp()]

    return {"pandas": pandas}


def main(name: str, size: str, path: str, runs: str) -> None:
    workloads = {each.__name__: each for each in (event, grid, consensus, ranging, reading)}
    peers = workloads[name](int(size), path)

    def record(run: Run) -> dict[str, object]:
        return {"milliseconds": 1e3 * run[0], "answer": np.asarray(run[1], float).tolist()}

    with threadpool_limits(1):
        timed = {peer: [record(run()) for _ in range(int(runs))] for peer, run in peers.items()}
    json.dump(timed, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
