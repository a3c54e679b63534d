"""The program around `semiopp`. It is private, but for the names that `semiopp` offers from it.

`cli/` is the command. `reproduce.py` runs the notebooks, and `sweep.py` answers one question.
`report/` writes the pages of either, and `verify.py` compares two runs. `formats/` reads and
writes instances and solutions.
"""
