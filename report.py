"""Compare finished runs: python report.py [RUN_OR_PARENT_DIR ...] [--out DIR]"""

if __name__ == "__main__":
    try:
        from bpmbench.harness.commands.report import main  # pyright: ignore[reportMissingImports]
    except ModuleNotFoundError as error:
        raise SystemExit(
            f"{error.name} is not installed: run `make install && . .venv/bin/activate`"
        ) from None
    main()
