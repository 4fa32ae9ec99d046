"""`python -m cas` is the `cas` command."""

from cas.commands.main import main

if __name__ == "__main__":
    main()
