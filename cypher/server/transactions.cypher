SHOW TRANSACTIONS YIELD database, transactionId, metaData, status, username, clientAddress, connectionId, activeLockCount
RETURN database, transactionId AS id, metaData.app AS app, metaData.uid AS uid, status, username AS user,
       clientAddress AS address, connectionId AS connection, activeLockCount AS locks
