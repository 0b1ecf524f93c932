"""All posterior marginals by pyAgrum's LazyPropagation. Arguments: MODEL EVIDENCE RUNS THREADS."""

import json
import statistics
import sys
import time

import pyagrum

path, evidence, runs, threads = sys.argv[1], json.loads(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
network = pyagrum.loadBN(path)
nodes = sorted(network.nodes())


def solve(count):
    start = time.perf_counter()
    engine = pyagrum.LazyPropagation(network)
    engine.setNumberOfThreads(count)
    engine.setEvidence({node: state for node, state in zip(nodes, evidence) if state >= 0})
    engine.makeInference()
    marginals = [engine.posterior(node).tolist() for node in nodes]
    return time.perf_counter() - start, marginals


seconds = {}
for count in map(int, threads.split(",")):
    results = [solve(count) for _ in range(runs)]
    seconds[count] = statistics.median(elapsed for elapsed, _ in results)
best = min(seconds, key=seconds.get)
print(json.dumps({"seconds": seconds[best], "threads": best, "marginals": results[0][1]}))
