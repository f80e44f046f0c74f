"""`--method auto`: collective clustering with a model that adapts to the graph, without labels.

`fitting` first estimates how this graph's duplicates agree. Then `solve` runs rounds. In each, `candidates`
proposes pairs of clusters, `features` describe them, `scoring` gives their log-odds, and `merging` joins the
likeliest. Afterwards `cores` says which merges are sure.
"""
