MATCH (page:ReldcLedgerPage {version: $version}) WHERE page.number IN $ids
RETURN page.data AS data ORDER BY page.number
