"""`python -m mabrrt` is the `mabrrt` command."""

import sys

from .cli import main

sys.exit(main())
