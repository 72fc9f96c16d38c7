"""The analyses beside the main job. Each folder holds one's inputs, model, tables and report sections."""
