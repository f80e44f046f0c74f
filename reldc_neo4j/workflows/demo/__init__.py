"""`demo`: both jobs on a generated graph whose truth is known."""
