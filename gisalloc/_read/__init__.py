"""Readers: files in, checked values out."""
