"""The bundle runs this first. It points to the kernels that were compiled when the bundle was built."""

import os
import sys
from pathlib import Path

os.environ["PENMATH_KERNELS"] = str(Path(sys._MEIPASS, "kernels"))
os.environ["NUMBA_CPU_NAME"] = "generic"
os.environ["PENMATH_COMPILE"] = "wait"  # There is no Python to start in the background.
