"""The parameters in the page's address, in the browser's history and in the tour."""
