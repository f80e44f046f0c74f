"""A *snapshot* holds how a run of `auto` ended, so that a few nodes can be weighed without the whole graph.

The index has one for each batch of the run, as its *segments*.
`taking` makes one, in the form of `contents`. `differences` tells which nodes have changed since. `nearby`
weighs those against the clusters that `search` finds for them, as the `places` of one run. `patching` puts
the outcome into the run's result, and `explain` tells the evidence of a pair.
"""
