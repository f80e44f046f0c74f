CALL dbms.listConnections() YIELD connectionId, username, clientAddress, userAgent
RETURN connectionId AS connection, username AS user, clientAddress AS address, userAgent AS program
