"""Files as people really save them: files in, DataFrames out.

It is private, and knows nothing of `semiopp`. `__init__.pyi` lists all that it offers, and each
name is loaded on first use. Input that cannot be used raises InputError, which names the file, the
place and the cause.
"""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
