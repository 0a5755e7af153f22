"""The search for universes with many versions of a name. It reads only the releases that good plans touch."""
