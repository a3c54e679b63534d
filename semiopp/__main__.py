"""`python -m semiopp` is the `semiopp` command."""

import sys

from semiopp_app.cli import main

if __name__ == "__main__":
    sys.exit(main())
