"""The most data that lagviz takes."""

MAX_VALUES = 50_000_000
MOST_BYTES = 200 * 2**20
MOST_UNPACKED = 2**30
# A saved analysis may be as large as unpacked data.
ANALYSIS_SUFFIX = ".lagviz"
