"""Every reason to doubt a verdict. Each check is a function that returns findings."""
