from tdcheck.cli.main import main

main()
