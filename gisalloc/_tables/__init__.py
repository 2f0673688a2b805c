"""The published parameter tables that ship with the package."""
