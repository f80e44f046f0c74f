UNWIND range(0, size($texts) - 1) AS reldc_row
MATCH (context) WHERE elementId(context) = $contexts[reldc_row]
WITH reldc_row, context, $texts[reldc_row] AS text
CALL (context, text) {
{{query}}
}
RETURN reldc_row AS row, collect(DISTINCT elementId(option)) AS options
