"""Fits the networks that `--method auto` starts from."""
