"""OSV's format for vulnerabilities (https://ossf.github.io/osv-schema/): its records, ranges and archives."""
