"""The `xlemis` command, also run as `python -m xlemis`."""

import gc
import sys


def main() -> None:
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
