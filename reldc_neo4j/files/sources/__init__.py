"""Tables in every format that `import` reads, as a header and rows of cells."""
