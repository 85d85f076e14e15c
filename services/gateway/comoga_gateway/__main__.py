from comoga_gateway.main import main

main()
