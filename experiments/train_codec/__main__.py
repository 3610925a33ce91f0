"""Train one of the codec's networks, with PyTorch. The restorer uses the shipped context."""

import importlib
from pathlib import Path

from ..common import parser


def main() -> None:
    options = parser(__doc__)
    options.add_argument("network", choices=["context", "restorer"])
    options.add_argument("output", type=Path, help="where to write the weights")
    args = options.parse_args()

    import torch

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    importlib.import_module(f".{args.network}", __package__).train(args.data, args.output)


if __name__ == "__main__":
    main()
