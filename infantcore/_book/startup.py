"""Runs in a chapter's kernel before its first cell, when the book is built.

Any warning fails the build, but for this one: chapters integrate the papers' curves knowingly.
"""

if __name__ == "__main__":
    import warnings

    from infantcore.errors import IntervalStartWarning

    warnings.simplefilter("ignore", IntervalStartWarning)
    # The chapter shares this namespace, and must import what it uses.
    del warnings, IntervalStartWarning
