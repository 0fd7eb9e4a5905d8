"""The engines make the measures' plans, which estimate a computation's cost and run kernels.

Names load on first use, so that listing the measures does not import NumPy or Numba.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
