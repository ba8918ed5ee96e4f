"""The `xlemis` command, also run as `python -m xlemis`."""

import gc
import os
import sys


def main() -> None:
    # Our matrices are small, and idle BLAS threads take cores from streaming and batches.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting garbage while pandas loads, and again at exit, is a third of a short command.
    gc.disable()
    try:
        from xlemis import cli
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
    gc.freeze()
    gc.enable()
    cli.main()


if __name__ == "__main__":
    main()
