"""`--model auto`: learning to rank the options, from links that are hidden in the graph itself.

`features` builds a row for each option, from `node_features`, `walk_features` and `property_features`.
`learn` fits a `network` to the rows of the training `cases`, and `ranker` stores it. `rounds` and `weighing`
apply it, and `attribution` explains its scores.
"""
