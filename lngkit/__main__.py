"""`python -m lngkit` is the command line."""

import sys

from lngkit.cli import main

sys.exit(main())
