"""Results as terminal text, JSON, Markdown or HTML. It is private: use the command line."""
