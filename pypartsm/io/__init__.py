"""Reading series from the files that people have, and writing results to files.

A file is read in three steps, each a folder: ``formats`` cuts it into cells, ``layout`` finds the table among
them, and ``columns`` finds the dates, keys and values in the table. All three work on the types in ``cells``.
``r_data`` converts R's objects. The dates themselves are parsed by ``core.series.date_parser``, as in an index.
"""
