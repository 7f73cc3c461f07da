"""`python -m penmath_app` is the `penmath` command."""

import multiprocessing
import sys

from penmath_app.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    sys.exit(main())
