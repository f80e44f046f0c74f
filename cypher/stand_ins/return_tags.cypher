UNWIND $pairs AS pair
WITH pair[0] AS noteId, pair[1] AS linkId
MATCH ()-[note]->() WHERE elementId(note) = noteId
OPTIONAL MATCH ()-[link]->() WHERE elementId(link) = linkId
SET link.reldc_moved = note.tags
DELETE note
