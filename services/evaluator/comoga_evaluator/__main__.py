from comoga_evaluator.main import main

main()
