"""Finding what stops SMOKE, or makes it give wrong tons, in anyone's files."""
