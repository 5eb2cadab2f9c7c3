from tourmarket.cli import main

main()
