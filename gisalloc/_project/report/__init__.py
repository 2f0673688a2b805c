"""What report.html says. ``_write.page`` lays it out."""
