"""Names for the NumPy arrays that the layers pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Both are 64-bit throughout; NumPy's stubs lose the width in ordinary arithmetic.
Reals = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
