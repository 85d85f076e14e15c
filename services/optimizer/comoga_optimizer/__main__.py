from comoga_optimizer.main import main

main()
