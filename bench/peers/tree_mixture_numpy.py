"""An EM iteration for a mixture of trees on 0/1 data, in NumPy: tree_mixture_numpy.py DATA MODEL RUNS

It starts from a Belfry model and uses the same prior. For speed it works in single precision, counts with
BLAS's symmetric product over only the rows that weigh something, and runs Prim on all trees at once.
"""

import json
import statistics
import sys
import time

import numpy as np

EDGE_PENALTY = 0.5
LEAST_WEIGHT = 2.0**-21

rows = np.loadtxt(sys.argv[1], delimiter=",", dtype=np.float32)
with open(sys.argv[2]) as file:
    model = json.load(file)
count, width = rows.shape
columns = np.ascontiguousarray(rows.T)
bits = columns.astype(bool)
smoothing, pseudocount = (model["training"]["results"][name] for name in ("smoothing", "pseudocount"))
share = np.ceil(smoothing / count * 2**20) / 2**20
marginal = (columns.sum(1, dtype=np.float64) + 1) / (count + 2)
imagined = np.outer(marginal, marginal)
np.fill_diagonal(imagined, marginal)
prior = (share * (columns @ rows) + pseudocount * imagined).astype(np.float32)
every = np.arange(width)


def score_trees(parents, tables):
    """A root is its own parent, with the same chances in both rows of its table."""
    logs = np.log(tables).astype(np.float32)
    linear = logs[:, :, 0, 1] - logs[:, :, 0, 0]
    inherited = logs[:, :, 1, 0] - logs[:, :, 0, 0]
    paired = logs[:, :, 1, 1] - logs[:, :, 0, 1] - inherited
    np.add.at(linear, (np.arange(len(parents))[:, None], parents), inherited)
    scores = linear @ columns + logs[:, :, 0, 0].sum(1)[:, None]
    for tree, parent in enumerate(parents):
        scores[tree] += paired[tree] @ (bits & bits[parent]).astype(np.float32)
    return scores


def expect(weights, parents, tables):
    scores = score_trees(parents, tables)
    joint = scores + np.log(weights).astype(np.float32)[:, None]
    top = joint.max(0)
    shares = np.exp(np.maximum(joint - top, -60))
    mass = shares.sum(0)
    likelihood = (top + np.log(mass)).sum(dtype=np.float64) + share * scores.sum(dtype=np.float64)
    return shares / mass, likelihood


def count_log(counts):
    np.maximum(counts, 1e-20, out=counts)
    logs = np.log(counts)
    logs *= counts
    return logs


def span(gains):
    trees = np.arange(len(gains))
    best = np.zeros((len(gains), width), np.float32)
    parents = np.tile(every, (len(gains), 1))
    for _ in every:
        joined = best.argmax(1)
        best[trees, joined] = -1
        offers = gains[trees, joined]
        better = (offers > best) & (best >= 0)
        np.copyto(best, offers, where=better)
        np.copyto(parents, joined[:, None], where=better)
    return parents


def maximise(shares):
    masses = shares.sum(1, dtype=np.float64)
    totals = (masses + share * count + pseudocount).astype(np.float32)
    pairs, gains = np.empty((2, len(shares), width, width), np.float32)
    for own, both, gain, total in zip(shares, pairs, gains, totals):
        kept = np.flatnonzero(own > LEAST_WEIGHT)
        scaled = rows[kept]
        scaled *= np.sqrt(own[kept])[:, None]
        np.matmul(scaled.T, scaled, out=both)
        both += prior
        ones = both.diagonal().copy()
        first_only = ones[:, None] - both
        neither = (total - ones) - first_only
        entropy = count_log(ones) + count_log(total - ones) - (total * np.log(total) - EDGE_PENALTY) / 2
        mixed = count_log(first_only)
        mixed -= entropy
        np.add(mixed, mixed.T, out=gain)
        gain += count_log(both)
        gain += count_log(neither)
    parents = span(gains)
    trees = np.arange(len(shares))[:, None]
    both, child, parent = (pairs[trees, u, v].astype(np.float64) for u, v in ((parents, every), (every, every), (parents, parents)))
    total = totals[:, None]
    chances = np.stack([(child - both) / (total - parent), both / parent], 2)
    chances = np.where((parents == every)[..., None], (child / total)[..., None], chances)
    weights = masses + min(1, pseudocount)
    return weights / weights.sum(), parents, np.stack([1 - chances, chances], 3)


def objective(weights, parents, tables):
    chances = np.stack([1 - marginal, marginal], 1)
    imaginary = np.einsum("kva,vb,kvab->", chances[parents], chances, np.log(tables))
    penalty = pseudocount * imaginary - EDGE_PENALTY * (parents != every).sum()
    penalty += min(1, pseudocount) * np.log(weights).sum()
    return (expect(weights, parents, tables)[1] + penalty) / count


components = model["components"]
start = (
    np.array([tree["weight"] for tree in components]),
    np.array([[(node["parents"] or [v])[0] for v, node in enumerate(tree["nodes"])] for tree in components]),
    np.array([[np.resize(node["table"], (2, 2)) for node in tree["nodes"]] for tree in components]),
)
times = []
for _ in range(1 + int(sys.argv[3])):
    began = time.perf_counter()
    improved = maximise(expect(*start)[0])
    times.append(time.perf_counter() - began)
print(json.dumps({"seconds": statistics.median(times[1:]), "before": objective(*start), "after": objective(*improved)}))
