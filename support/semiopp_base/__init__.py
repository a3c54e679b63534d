"""What the three libraries share with each other and with `semiopp`. It is private.

It has the two kinds of error, warnings and progress bars, the limits on input, the tolerance for
rounding, atomic writes, processes, and the hash of our code that every cache uses. It imports none
of our other packages.
"""
