"""Ortholines: the common perpendiculars between lifts of closed geodesics and cusps (docs/isometries.md)."""
