"""The paper's integer program, its heuristics BPT and LPR, and its two optima."""
