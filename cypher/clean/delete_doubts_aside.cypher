MATCH ()-[link:RELDC_SET_ASIDE {reldc_type: 'RELDC_MAYBE_SAME'}]->() WHERE id(link) IN $ids
DELETE link
