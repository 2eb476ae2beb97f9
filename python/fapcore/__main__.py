"""`python -m fapcore` is the `fapcore` command."""

from fapcore._cli import main

if __name__ == "__main__":
    main(prog_name="fapcore")
