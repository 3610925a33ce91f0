"""The other libraries' methods, each behind the signature that its task uses."""

from ._codecs import CODECS, Codec
from ._denoisers import DENOISERS
from ._method import Method
from ._resizers import RESIZERS

__all__ = ["CODECS", "DENOISERS", "RESIZERS", "Codec", "Method"]
