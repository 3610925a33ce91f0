"""Start the command line, as ``vptoolkit`` or ``python -m vptoolkit``."""

import signal

_INTERRUPTED = 130


def run() -> None:
    """Run the command. Ctrl-C stops it quietly, even while its modules are being imported."""
    pressed = False

    def interrupt(_number: int, _frame: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from .cli import main

        main(prog_name="vptoolkit")
    except BaseException:
        if pressed:  # A compiled module that is being imported turns it into some other error.
            raise SystemExit(_INTERRUPTED) from None
        raise


if __name__ == "__main__":
    run()
