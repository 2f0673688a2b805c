"""Writers: values in, files out."""
