"""The compiled DCT, and the line programs that fuse it with the operations around it."""

from .engine import dctn, idctn, run
from .program import Add, Cosine, Fold, Program, Scale

__all__ = ["Add", "Cosine", "Fold", "Program", "Scale", "dctn", "idctn", "run"]
