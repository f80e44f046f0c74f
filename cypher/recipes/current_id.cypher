// Today's id for any id in $id, or null if all of its records are gone.
OPTIONAL MATCH (joined:ReldcChange {change: 'joined', entity: $id})
WITH coalesce(joined.current, $id) AS id
RETURN CASE WHEN NOT EXISTS { (:ReldcChange {change: 'removed', entity: id}) } THEN id END AS entity
