"""One module for each command: fetch, compute, write."""
