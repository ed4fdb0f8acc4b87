"""The only code that touches SnapPy and Regina."""
