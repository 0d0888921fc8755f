"""Tables as people save them: from a file or a sheet to rows with named columns."""
