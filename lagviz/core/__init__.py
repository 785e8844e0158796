"""What every other part needs: errors, caches, threads, and numbers as they read in a sentence."""
