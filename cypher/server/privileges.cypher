SHOW USER PRIVILEGES YIELD access, action, resource, graph, segment
