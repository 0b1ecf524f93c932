"""river's Hoeffding tree, test-then-train, on an ARFF file whose last attribute is the class: hoeffding_river.py FILE"""

import json
import sys
import time

from river import tree

start = time.perf_counter()
with open(sys.argv[1]) as lines:
    numeric = []
    for line in lines:
        if line.startswith("@data"):
            break
        if line.startswith("@attribute"):
            numeric.append(line.rstrip().endswith(" numeric"))
    model = tree.HoeffdingTreeClassifier(nominal_attributes=[at for at, is_numeric in enumerate(numeric) if not is_numeric])
    rows = right = 0
    for line in lines:
        *cells, label = line.rstrip().split(",")
        row = {at: float(cell) if numeric[at] else cell for at, cell in enumerate(cells) if cell != "?"}
        right += model.predict_one(row) == label
        model.learn_one(row, label)
        rows += 1
print(json.dumps({"rows": rows, "seconds": time.perf_counter() - start, "prequential": right / rows}))
