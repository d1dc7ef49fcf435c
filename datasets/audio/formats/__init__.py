"""The structure of each format: where its recordings lie, and whether they are whole. Nothing is decoded.

A reader takes a file's bytes and the span in which a recording starts. It returns that recording's Part and
the position after it, or raises AudioError.
"""
