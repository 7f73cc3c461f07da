"""Calculation with readings."""
