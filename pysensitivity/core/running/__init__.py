"""Running a slow model: in batches, on workers, with checkpoints."""
