"""Score an algorithm on a dataset: python run.py algo=alonso dataset=ballroom"""

if __name__ == "__main__":
    try:
        from bpmbench.harness.commands.run import main  # pyright: ignore[reportMissingImports]
    except ModuleNotFoundError as error:
        raise SystemExit(
            f"{error.name} is not installed: run `make install && . .venv/bin/activate`"
        ) from None
    main()
