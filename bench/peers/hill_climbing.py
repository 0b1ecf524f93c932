"""The BIC of a graph: hill_climbing.py DATA pyagrum|pgmpy|EDGES_AS_JSON

A peer's name stands for the graph that its hill climbing finds under BIC. A .data file has no header.
"""

import json
import os
import sys
import threading
import time

import numpy as np
import pandas as pd

MOST_SECONDS = 900


def climb_pyagrum(frame):
    import pyagrum

    learner = pyagrum.BNLearner(frame)
    learner.useScoreBIC()
    learner.useNoPrior()
    learner.useGreedyHillClimbing()
    learner.setNumberOfThreads(2)
    return [(learner.nameFromId(a), learner.nameFromId(b)) for a, b in learner.learnDAG().arcs()]


def climb_pgmpy(frame):
    from pgmpy.estimators import HillClimbSearch

    return list(HillClimbSearch(frame).estimate(scoring_method="bic-d", show_progress=False).edges())


def bic(frame, edges):
    def count_logs(columns):
        counts = frame.groupby(columns).size().to_numpy() if columns else np.array([len(frame)])
        return (counts * np.log(counts)).sum()

    score, arities = 0.0, frame.nunique()
    for child in frame.columns:
        parents = [a for a, b in edges if b == child]
        free = np.prod(arities[parents].to_numpy(), dtype=float) * (arities[child] - 1)
        score += count_logs([*parents, child]) - count_logs(parents) - free * np.log(len(frame)) / 2
    return score


def give_up():
    print(json.dumps({"score": None, "seconds": MOST_SECONDS}), flush=True)
    os._exit(0)


timer = threading.Timer(MOST_SECONDS, give_up)
timer.daemon = True
timer.start()
path, what = sys.argv[1:]
if ".data" in path:
    table = pd.read_csv(path, header=None, dtype=str).add_prefix("X")
else:
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
climb = {"pyagrum": climb_pyagrum, "pgmpy": climb_pgmpy}.get(what)
start = time.perf_counter()
graph = climb(table.astype(object)) if climb else json.loads(what)
seconds = time.perf_counter() - start
print(json.dumps({"score": bic(table, graph), "seconds": seconds}))
