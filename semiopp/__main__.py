"""`python -m semiopp` is the `semiopp` command."""

import sys
from pkgutil import resolve_name

if __name__ == "__main__":
    main = resolve_name("semiopp.cli:main")  # the program's name in the table of names.py
    sys.exit(main())
