"""COMOGA and the penalty genetic algorithm, on integer genomes."""
