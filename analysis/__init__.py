"""The mathematics: arrays and frozen dataclasses in, the same out.

The public names are those in `__init__.pyi`. They load on first use, so that a command which
only looks something up does not pay for NumPy and SciPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
