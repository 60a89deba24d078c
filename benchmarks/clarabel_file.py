"""Clarabel on a gzipped SeDuMi file with no matrix block, as a process of its own: no exactfr is loaded."""

import gzip
import sys

import clarabel
import numpy as np
from scipy import io, sparse

with gzip.open(sys.argv[1]) as file:
    content = io.loadmat(file, simplify_cells=True)
b, c = (
    np.ravel(v.toarray() if sparse.issparse(v) else v).astype(float) for v in (content["b"], content["c"])
)
matrix = sparse.csc_matrix(content.get("A", content.get("At")), dtype=float)
kinds = {"f": clarabel.ZeroConeT, "l": clarabel.NonnegativeConeT, "q": clarabel.SecondOrderConeT}
cones = [kinds[key](int(size)) for key in kinds for size in np.ravel(content["K"].get(key, [])) if size]
settings = clarabel.DefaultSettings()
settings.verbose, settings.max_threads = False, 1
# Its primal is SeDuMi's dual.
columns = matrix if matrix.shape == (len(c), len(b)) else matrix.T.tocsc()
clarabel.DefaultSolver(sparse.csc_matrix((len(b), len(b))), -b, columns, c, cones, settings).solve()
