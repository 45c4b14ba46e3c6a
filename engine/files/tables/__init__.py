"""From a file's bytes to cells, dates and numbers: what every reader stands on."""
