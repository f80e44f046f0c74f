UNWIND $ids AS id
MATCH (choice) WHERE elementId(choice) = id AND 'ReldcChoice' IN labels(choice)
FOREACH (name IN $on_choices | SET choice[name] = null)
WITH choice
MATCH (choice)-[option:RELDC_OPTION]->()
FOREACH (name IN $on_options | SET option[name] = null)
