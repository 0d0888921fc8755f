from paratransit.cli.main import main

main()
