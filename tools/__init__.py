"""Programs that maintain the project: the mutation survey and the page of findings."""
