"""Tracing tons through a finished run, from the files in its output folder."""
