"""Maximal BIC parent sets by pygobnilp's scoring: parent_sets_pygobnilp.py DATA.csv MAX_PARENTS

The package works on one core and caches the entropy of each set of variables. To give it two, they fill that
cache first. The time includes reading the file, but neither imports nor Numba's compiling.
"""

import json
import multiprocessing
import sys
import time
from itertools import combinations

import pandas as pd
from pygobnilp.scoring import DiscreteBIC, DiscreteData


def load(path):
    frame = pd.read_csv(path, dtype="category", keep_default_na=False)
    codes = frame.apply(lambda column: column.cat.codes).to_numpy()
    return DiscreteBIC(DiscreteData(codes, varnames=range(codes.shape[1])))


def entropy(variables):
    return scorer.entropy(variables)


def maximal_sets(child):
    others = [variable for variable in scorer.variables() if variable != child]
    best, lines = {}, []
    for size in range(most + 1):
        for parents in combinations(others, size):
            rival = max((best[fewer] for fewer in combinations(parents, size - 1)), default=None) if size else None
            score = scorer.score(child, parents)[0]
            if rival is None or score > rival + 1e-9:
                lines.append(" ".join(map(str, [child, score, *parents])))
                rival = score
            best[parents] = rival
    return lines


path, most = sys.argv[1], int(sys.argv[2])
load(path).score(0, (1,))
start = time.perf_counter()
scorer = load(path)
forking = multiprocessing.get_context("fork")
families = [family for size in range(1, most + 2) for family in combinations(scorer.variables(), size)]
with forking.Pool(2) as pool:
    scorer._entropy_cache.update(zip(map(frozenset, families), pool.map(entropy, families)))
with forking.Pool(2) as pool:
    sets = [line for lines in pool.map(maximal_sets, scorer.variables()) for line in lines]
print(json.dumps({"seconds": time.perf_counter() - start, "sets": sets}))
