"""From records to comparisons, tables and plots."""
