"""An audit as terminal text, JSON or Markdown. It is private: use the command line."""
