"""Files and frames in and out, as typed columns.

`sources.read_table` opens any file or frame as a `table.Table`. `output` and `sink` write files.
"""
