"""The steps of Stayline as plain functions. Each returns what its command prints with `--json`.

The public names are those in `__init__.pyi`. They load on first use, so that only a flow pays for
Prefect, and only a computation for SciPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
