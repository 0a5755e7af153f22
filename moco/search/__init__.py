"""What every order shares: the incumbent, the bound, the archive, and the status that they justify."""
