"""Which column plays which role, and which rows count: by the file's headings, or as its user says."""
