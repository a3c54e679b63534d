"""Support: running algorithms, trials, notebooks and commands. A reader can ignore this folder."""
