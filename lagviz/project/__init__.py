"""What leaves the app: saved analyses, reports, downloads and code."""
