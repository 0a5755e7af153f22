"""From the search's solutions to tidied, checked and recounted plans."""
