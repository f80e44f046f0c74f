"""`dedupe`: which nodes are the same thing?"""
