"""SymPy expressions as Python source, which runs on mpmath and on `kenzan.certify.BALLS`.

It is private: use `Paper.emit` and `kenzan derive`.
"""
