"""An analysis, and what leaves the app: saved files, kept work, reports, downloads and code."""
