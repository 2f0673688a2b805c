"""From wells and layers to surrogates, profiles and placed tons. Pure functions."""
