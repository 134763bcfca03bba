"""``python -m gpuderand``."""

import sys

from gpuderand.cli import main

if __name__ == "__main__":
    sys.exit(main())
