"""pgmpy's Chow-Liu on both cores: chow_liu_pgmpy.py FILE"""

import json
import sys
import time

import pandas
from pgmpy.estimators import TreeSearch


def learn(data):
    return TreeSearch(data, root_node=data.columns[0], n_jobs=2).estimate("chow-liu", show_progress=False)


data = pandas.read_csv(sys.argv[1], dtype="int8")
# Starts the worker processes, so that the timed run is warm.
learn(data.iloc[:100, :8])
start = time.perf_counter()
tree = learn(data)
print(json.dumps({"seconds": time.perf_counter() - start, "edges": list(tree.edges())}))
