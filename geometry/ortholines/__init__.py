"""Ortholines: the common perpendiculars between lifts of geodesics and cusps."""
