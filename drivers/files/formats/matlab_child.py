"""Run as a script. SciPy's reader can crash the process on a damaged file, so it gets a process of its own."""

import math
import pickle
import sys
import warnings
from typing import Any


def load(path: str, most_values: int) -> tuple[int, Any]:
    from scipy.io import loadmat, whosmat

    listed: Any = whosmat(path, appendmat=False)
    count = sum(math.prod(shape) for _, shape, _ in listed)
    return count, loadmat(path, appendmat=False, simplify_cells=True) if count <= most_values else None


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pickle.dump(load(sys.argv[1], int(sys.argv[2])), sys.stdout.buffer)
