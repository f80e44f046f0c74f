"""Every input of the model of duplicates, as a named function. A module holds one family.

To add a feature, write its function in the family's module, and refit the starting model.
"""
