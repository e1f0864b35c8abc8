"""One reader behind every kind of file. It touches neither the database nor the clock.

Bytes become sheets of text cells (`sheets`), a header is found and matched to the kind's columns
(`headers`), the rows that are data are kept (`body`), each column is parsed (`table`), and the rows that
the kind stores are built (`reading`).
"""
