"""The HTML page's summary and tables. Its templates, style and scripts are in `assets`."""
