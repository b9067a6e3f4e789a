from rendezvous_planner.cli.main import main

main()
