"""`python -m kenzan` is the `kenzan` command."""

from kenzan.cli import main

if __name__ == "__main__":
    main()
