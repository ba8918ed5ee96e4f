"""`python -m xlemis` is the command line."""

from xlemis.cli import main

if __name__ == "__main__":
    main()
