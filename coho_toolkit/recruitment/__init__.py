"""Stock-recruit curves, their reference points, and model fits."""
