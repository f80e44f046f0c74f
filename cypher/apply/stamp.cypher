UNWIND $ids AS given
WITH given[0] AS id, given[1] AS fingerprint, given[2] AS cores
MATCH (cluster) WHERE elementId(cluster) = id AND 'ReldcCluster' IN labels(cluster)
SET cluster.fingerprint = fingerprint, cluster.judged_by = $names, cluster.label = $label, cluster.rule_signature = $signature,
    cluster.core_fingerprints = CASE WHEN size(cores) > 0 THEN cores END
