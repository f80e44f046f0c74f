{{found}}
DELETE link
