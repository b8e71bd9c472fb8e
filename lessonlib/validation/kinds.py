"""The types that the whole package shares."""

from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Sample: TypeAlias = pd.Series | pd.DataFrame | ArrayLike
Seed: TypeAlias = int | np.random.Generator | None
