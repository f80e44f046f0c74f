"""`--method auto`: collective clustering with a model that adapts to the graph, without labels.

`solve` runs rounds. In each, `candidates` proposes pairs of clusters, and `property_evidence`,
`record_evidence` and `neighbour_evidence` describe them. The `network` turns those features into log-odds,
`competition` corrects them by each cluster's other candidates, and `merging` joins the likeliest pairs.
`rates` estimates beforehand how this graph's duplicates agree, and `cores` afterwards which merges are sure.
"""
