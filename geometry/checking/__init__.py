"""Second opinions for the checkers.

They share the certified shapes and frames with the stages, but none of their searches, bounds or predicates.
They prove nothing, and are lenient by `SLACK`, so that what they do report is a fault.
"""
