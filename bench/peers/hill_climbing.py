"""The BIC of a graph: hill_climbing.py DATA pyagrum|pgmpy|EDGES_AS_JSON

A peer's name stands for the graph that its hill climbing finds under BIC. A .data file has no header.
"""

import functools
import json
import os
import sys
import threading
import time
from unittest import mock

import numpy as np
import pandas as pd

MOST_SECONDS = 900
PGMPY_KEPT_SCORES = 10_000


def climb_pyagrum(frame):
    import pyagrum

    learner = pyagrum.BNLearner(frame)
    learner.useScoreBIC()
    learner.useNoPrior()
    learner.useGreedyHillClimbing()
    learner.setNumberOfThreads(2)
    return [(learner.nameFromId(a), learner.nameFromId(b)) for a, b in learner.learnDAG().arcs()]


def climb_pgmpy(frame):
    from pgmpy.causal_discovery import HillClimbSearch

    if len(frame.columns) ** 2 > PGMPY_KEPT_SCORES:
        return climb_pgmpy_remembering(frame)
    search = HillClimbSearch(scoring_method="bic-d", return_type="dag", show_progress=False)
    return list(search.fit(frame).causal_graph_.edges())


def climb_pgmpy_remembering(frame):
    """
    As it comes, pgmpy is too slow for a wide table: it keeps too few scores for one step, and walks the graph
    anew for every move. This is its own search, with the scores and the answers about paths remembered.
    """
    import networkx
    from pgmpy.causal_discovery import HillClimbSearch
    from pgmpy.structure_score import BIC

    family_score = scorer(frame)

    class RememberedBIC(BIC):
        def local_score(self, variable, parents):
            return family_score(variable, frozenset(parents))

    class Search(HillClimbSearch):
        def _legal_operations_dag(self, model, **limits):
            below = {node: networkx.descendants(model, node) for node in model}

            def detours(_, start, end):
                return [(start, via, end) for via in model.successors(start) if end in below[via]]

            paths = {"has_path": lambda _, start, end: end in below[start], "all_simple_paths": detours}
            with mock.patch.multiple(networkx, **paths):
                return list(super()._legal_operations_dag(model, **limits))

    search = Search(scoring_method=RememberedBIC(frame), return_type="dag", show_progress=False)
    return list(search.fit(frame).causal_graph_.edges())


def scorer(frame):
    codes = {name: pd.factorize(frame[name])[0] for name in frame.columns}
    arities = frame.nunique().to_dict()

    def count_logs(cells):
        counts = np.bincount(cells)
        counts = counts[counts > 0]
        return (counts * np.log(counts)).sum()

    @functools.cache
    def family_score(child, parents):
        cells, free = np.zeros(len(frame), dtype=np.intp), arities[child] - 1
        for parent in sorted(parents):
            cells, free = cells * arities[parent] + codes[parent], free * arities[parent]
        fit = count_logs(cells * arities[child] + codes[child]) - count_logs(cells)
        return fit - free * np.log(len(frame)) / 2

    return family_score


def bic(frame, edges):
    family_score = scorer(frame)
    return sum(family_score(child, frozenset(a for a, b in edges if b == child)) for child in frame.columns)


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
