"""A run: parameters and traces in, a folder of notebooks, results, figures and a report out."""
