// A ruling of null gives a cluster back the status that its run gave it, if no run has changed it since.
UNWIND keys($rulings) AS id
MATCH (cluster:ReldcCluster) WHERE elementId(cluster) = id
WITH cluster, $rulings[id] AS ruling, cluster.status_before AS before, cluster.status AS status
SET cluster.status = coalesce(ruling, before, 'uncertain'),
    cluster.status_before = CASE WHEN ruling IS NOT NULL THEN coalesce(before, status) END
