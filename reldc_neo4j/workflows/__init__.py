"""A module or a package for each command: fetch from `store`, compute, write back."""
