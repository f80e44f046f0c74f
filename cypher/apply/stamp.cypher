UNWIND range(0, size($ids) - 1) AS row
WITH $ids[row] AS id, $fingerprints[row] AS fingerprint, $core_fingerprints[row] AS cores
MATCH (cluster) WHERE elementId(cluster) = id AND 'ReldcCluster' IN labels(cluster)
SET cluster.fingerprint = fingerprint, cluster.judged_by = $names, cluster.label = $label,
    cluster.core_fingerprints = CASE WHEN size(cores) > 0 THEN cores END
