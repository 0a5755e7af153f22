"""What apt offers, whatever is asked: families of names, suites, and the packages that people mean."""
