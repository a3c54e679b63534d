"""Anyone's GPS points. `reader.py` is the place to start reading."""
