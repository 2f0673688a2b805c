"""County emissions: the rig, tank and growth models. Pure functions."""
