"""Chow-Liu on a 0/1 CSV, as fast as NumPy goes: chow_liu_numpy.py FILE READER RUNS"""

import json
import statistics
import sys
import time

import numpy as np

CHUNK_ROWS = 1 << 16
BLOCK = 64


def read(path, reader):
    """The table as bytes, a row for each column."""
    with open(path) as file:
        names = file.readline().strip().split(",")
    if reader == "polars":
        import polars

        return polars.read_csv(path, schema={name: polars.UInt8 for name in names}).to_numpy(order="fortran").T
    import pyarrow
    import pyarrow.csv

    table = pyarrow.csv.read_csv(
        path,
        read_options=pyarrow.csv.ReadOptions(block_size=max(1 << 20, 600 * len(names))),
        convert_options=pyarrow.csv.ConvertOptions(column_types={name: pyarrow.uint8() for name in names}),
    )
    return np.stack([column.to_numpy() for column in table.columns])


def count(data):
    """BLAS sees that a product with one's own transpose is symmetric. Single precision is exact in a chunk."""
    both = None
    for start in range(0, data.shape[1], CHUNK_ROWS):
        chunk = data[:, start : start + CHUNK_ROWS].astype(np.float32)
        product = chunk @ chunk.T
        both = product if both is None else both + product.astype(np.float64)
    return both


def information(both, rows):
    """rows * I(u, v): the upper triangle in blocks that stay in cache, mirrored, over the counts themselves."""
    if rows <= CHUNK_ROWS:
        table = np.arange(rows + 1.0)
        table = (table * np.log(np.maximum(table, 1))).astype(np.float32)

        def xlogx(counts):
            return table.take(counts, mode="clip")
    else:

        def xlogx(counts):
            return counts * np.log(np.maximum(counts, 1))

    ones = both.diagonal().astype(np.intp)
    own = xlogx(ones) + xlogx(rows - ones) - xlogx(np.array(rows)) / 2
    for top in range(0, len(ones), BLOCK):
        band = slice(top, top + BLOCK)
        joint = both[band, top:].astype(np.intp)
        first = ones[band, None] - joint
        total = xlogx(joint) + xlogx(first) + xlogx(ones[top:] - joint) + xlogx((rows - ones[top:]) - first)
        total -= own[band, None]
        total -= own[top:]
        both[band, top:] = total
        both[top:, band] = total.T
    return both


def prim(weights):
    best = np.full(len(weights), -np.inf, dtype=weights.dtype)
    parent = np.zeros(len(weights), dtype=np.intp)
    outside = np.ones(len(weights), dtype=bool)
    joined = 0
    for _ in range(len(weights) - 1):
        outside[joined] = False
        best[joined] = -np.inf
        better = np.flatnonzero((weights[joined] > best) & outside)
        best[better] = weights[joined, better]
        parent[better] = joined
        joined = best.argmax()
    return parent


def learn(data):
    return prim(information(count(data), data.shape[1]))


def total_information(data, parent):
    """In double precision, for the check. Not timed."""
    total = 0.0
    for child in range(1, len(parent)):
        joint = np.bincount(2 * data[parent[child]] + data[child], minlength=4).reshape(2, 2) / data.shape[1]
        seen = joint > 0
        total += (joint[seen] * np.log(joint[seen] / np.outer(joint.sum(1), joint.sum(0))[seen])).sum()
    return total


path, reader, runs = sys.argv[1], sys.argv[2], int(sys.argv[3])
if runs == 0:
    learn(read(path, reader))
    print("{}")
else:
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        data = read(path, reader)
        loaded = time.perf_counter()
        parent = learn(data)
        times.append((time.perf_counter() - start, time.perf_counter() - loaded))
    whole, learning = (statistics.median(part) for part in zip(*times[1:]))
    print(json.dumps({"seconds": whole, "learningSeconds": learning, "total": total_information(data, parent)}))
