"""`demo`: both jobs on a made-up sales database."""
