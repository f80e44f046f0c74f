"""`dedupe`: which nodes are the same thing?

Every method takes a `Problem` and returns `RuleClusters` for each rule. `methods` picks one.
"""
