"""Reading tables from CSV, Parquet and DataFrames, and writing them as CSV and LaTeX."""
