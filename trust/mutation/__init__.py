"""The mutation test of the audit. docs/mutation.md gives the method and the counts."""
