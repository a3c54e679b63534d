"""Files as people really save them: files in, DataFrames out.

It is private, and knows nothing of `semiopp`. Its interface is:

- `points.read_points` reads anyone's GPS points, as `points.options.Options` say. `geolife` and
  `one_simulator` read the two published formats, and `layouts` describes other data sets.
- `listing` finds files in folders and zip archives, and `checksums` hashes them.
- `text` reads any encoding, `numbers` any spelling of a number, and `kinds` an option's value.
- `tables` reads CSV and Parquet files, and writes CSV and LaTeX.

Input that cannot be used raises InputError, which names the file, the place and the cause.
"""
