from . import codec, compare, data, io, metrics, plot, resizing
from .chebyshev._functions import scaling_functions, wavelet_functions
from .chebyshev._grid import detail_nodes, nodes
from .chebyshev._interpolant import Interpolant
from .chebyshev._kernel import filter_weights, kernel, lebesgue_constant
from .chebyshev._regrid import from_chebyshev, to_chebyshev
from .codec import compress, decompress
from .denoising import denoise, estimate_sigma
from .resizing import rescale, resize
from .transform._coefficients import Coefficients
from .transform._frame import FrameBands, iswtn, swtn
from .transform._linear import operator
from .transform._multilevel import mra, wavedec, wavedec2, wavedec3, wavedecn, waverec
from .transform._plan import max_level
from .transform._thresholding import keep_largest, threshold

__version__: str

__all__ = [
    "Coefficients",
    "FrameBands",
    "Interpolant",
    "codec",
    "compare",
    "compress",
    "data",
    "decompress",
    "denoise",
    "detail_nodes",
    "estimate_sigma",
    "filter_weights",
    "from_chebyshev",
    "io",
    "iswtn",
    "keep_largest",
    "kernel",
    "lebesgue_constant",
    "max_level",
    "metrics",
    "mra",
    "nodes",
    "operator",
    "plot",
    "rescale",
    "resize",
    "resizing",
    "scaling_functions",
    "swtn",
    "threshold",
    "to_chebyshev",
    "wavedec",
    "wavedec2",
    "wavedec3",
    "wavedecn",
    "wavelet_functions",
    "waverec",
]
