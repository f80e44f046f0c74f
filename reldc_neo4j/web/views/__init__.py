"""The HTML of the review page and the report. Each function takes results and gives markup."""
