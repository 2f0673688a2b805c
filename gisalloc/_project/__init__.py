"""Whole jobs, which join readers, methods and writers."""
