"""Loopy sum-product by PGMax on a UAI file of binary variables, one unary factor each and then the pairs.

Arguments: MODEL TOLERANCE [ITERATIONS]. PGMax runs a fixed number of iterations, so without that number this
finds the least at which no marginal moves by more than the tolerance, and then times warm runs of it.
"""

import json
import statistics
import sys
import time

import jax
import numpy as np
from pgmax import fgraph, fgroup, infer, vgroup

jax.config.update("jax_platform_name", "cpu")
path, tolerance = sys.argv[1], float(sys.argv[2])

with open(path) as file:
    file.readline()
    numbers = np.array(file.read().split(), dtype=float)
count = int(numbers[0])
pairs = int(numbers[1 + count]) - count
_, scopes, unary, pairwise = np.split(numbers, np.cumsum([2 + 3 * count, 3 * pairs, 3 * count]))

variables = vgroup.NDVarArray(num_states=2, shape=(count,))
graph = fgraph.FactorGraph(variable_groups=variables)
listed = variables[:]
graph.add_factors(
    fgroup.PairwiseFactorGroup(
        variables_for_factors=[[listed[a], listed[b]] for _, a, b in scopes.astype(int).reshape(-1, 3)],
        log_potential_matrix=np.log(pairwise.reshape(-1, 5)[:, 1:]).reshape(-1, 2, 2),
    )
)
propagation = infer.build_inferer(graph.bp_state, backend="bp")
start = propagation.init(evidence_updates={variables: np.log(unary.reshape(-1, 3)[:, 1:])})


def compile_run(iterations):
    @jax.jit
    def run(arrays):
        # This grid converges undamped, which takes the fewest iterations.
        arrays = propagation.run(arrays, num_iters=iterations, damping=0.0, temperature=1.0)
        return arrays, infer.get_marginals(propagation.get_beliefs(arrays))[variables][:, 0]

    return run


def count_iterations():
    step, arrays, before = compile_run(1), start, 0.0
    for iterations in range(1, 1000):
        arrays, marginals = step(arrays)
        if np.abs(np.asarray(marginals) - before).max() <= tolerance:
            return iterations
        before = np.asarray(marginals)
    raise RuntimeError("PGMax did not converge")


is_timed = len(sys.argv) < 4
iterations = count_iterations() if is_timed else int(sys.argv[3])
run = compile_run(iterations)
times = []
for _ in range(16 if is_timed else 1):
    began = time.perf_counter()
    marginals = np.asarray(run(start)[1])
    times.append(time.perf_counter() - began)
seconds = statistics.median(times[1:] or times)
print(json.dumps({"seconds": seconds, "iterations": iterations, "marginals": marginals.tolist()}))
