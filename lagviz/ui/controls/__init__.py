"""The groups of controls that pages share or build on."""
