"""The released import path of `reldc_neo4j.duplicates.settings`."""
