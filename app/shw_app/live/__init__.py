"""The bridge to the page. `assets/live` is its other half."""
