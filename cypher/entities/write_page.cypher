CREATE (:ReldcLedgerPage {version: $version, number: $number, data: $data})
