"""Files, arrays and graph objects: what each input is, and how its contents are got."""
