SHOW TRANSACTIONS YIELD database, transactionId, metaData, status, currentQuery
RETURN database, transactionId AS id, metaData.app AS app, metaData.uid AS uid, status,
       currentQuery <> '' AND NOT status STARTS WITH 'Terminated' AS working
