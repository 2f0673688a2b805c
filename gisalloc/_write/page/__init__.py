"""The report as one HTML file, with its styles, scripts and data inside."""
