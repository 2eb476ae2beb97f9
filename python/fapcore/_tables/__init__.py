"""Tables as people save them: cells, numbers, units, headers and workbooks."""
