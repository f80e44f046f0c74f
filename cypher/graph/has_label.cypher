MATCH (node) WHERE elementId(node) IN $ids
RETURN all(labels IN collect(labels(node)) WHERE $label IN labels)
