"""One reader for each kind of file. Each gives a table; the heavy libraries load only when they are needed."""
