"""A cable's own wires as a few standard normal variables, however many wires there are.

The gaps between the wires' probability levels are independent standard exponentials. They are
taken in blocks. A normal variable sets each block's sum, which is what importance sampling needs
to steer, and the sum is split within the block at random.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gammainccinv, gammaincinv, ndtr

from ...numerics import Floats

_REACH = 30.0


class Spacings:
    def __init__(self, count: int, cuts: Iterable[int] = ()) -> None:
        """Early gaps get the smaller blocks: those breaks raise the stress for all later ones."""
        edges = {0, 1, *cuts, *np.ceil(count * (np.arange(1, 7) / 6) ** 1.6).astype(int).tolist()}
        self.count = count
        self.blocks = list(pairwise(sorted(edge for edge in edges if 0 <= edge <= count)))

    def __len__(self) -> int:
        return len(self.blocks)

    def exponentials(self, normal: Floats, rng: np.random.Generator) -> Floats:
        """One row a gap, from one row of `normal` a block."""
        gaps = rng.standard_exponential((self.count, normal.shape[1]))
        for (start, end), row in zip(self.blocks, normal, strict=True):
            total = np.exp(_log_gamma_quantile(end - start)(np.clip(row, -_REACH, _REACH)))
            gaps[start:end] *= total / gaps[start:end].sum(axis=0)
        return gaps


@lru_cache(maxsize=256)
def _log_gamma_quantile(shape: int) -> CubicSpline:
    """The ln of a gamma variable against its normal score. SciPy's inverse is too slow a sample."""
    score = np.linspace(-_REACH, _REACH, 601)
    tail = ndtr(-np.abs(score))
    quantile = np.where(score < 0, gammaincinv(shape, tail), gammainccinv(shape, tail))
    return CubicSpline(score, np.log(quantile))
