"""Train the codec's context model, with PyTorch."""

from pathlib import Path

from ..common import parser


def main() -> None:
    options = parser(__doc__)
    options.add_argument("output", type=Path, help="where to write the weights")
    args = options.parse_args()

    import torch

    from .context import train

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    train(args.data, args.output)


if __name__ == "__main__":
    main()
