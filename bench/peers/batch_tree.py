"""The hold-out accuracy of scikit-learn's depth-15 entropy tree on spectra: batch_tree.py TRAIN TEST"""

import json
import sys

import numpy as np
from sklearn.tree import DecisionTreeClassifier


def read(path):
    with open(path) as lines:
        bands = next(lines).count(",")
    cells = np.loadtxt(path, np.int16, delimiter=",", skiprows=1, converters={bands: lambda label: int(label[1:])})
    return cells[:, :-1], cells[:, -1]


model = DecisionTreeClassifier(criterion="entropy", max_depth=15, random_state=0).fit(*read(sys.argv[1]))
print(json.dumps({"holdOut": model.score(*read(sys.argv[2])), "leaves": int(model.get_n_leaves())}))
