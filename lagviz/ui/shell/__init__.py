"""What surrounds the pages: navigation, the address, the tour and working ahead."""
