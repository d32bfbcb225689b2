from zsl.cli import main

main()
