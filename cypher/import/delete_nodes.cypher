{{>import/same_nodes}}
DETACH DELETE node
