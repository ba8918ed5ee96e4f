"""How the simulated example was made: python -m tests.deterioration.example > van_tests.csv"""

from xlemis.deterioration import Truth, simulate_study

TRUTHS = {
    "CO": Truth({"CNG": (2.0, -0.05), "RFG": (5.0, 0.15)}, 0.25, 0.02, 0.25),
    "NOx": Truth({"CNG": (0.50, 0.38), "RFG": (0.85, 0.10)}, 0.20, 0.025, 0.22),
    "NMHC": Truth({"CNG": (0.07, 0.45), "RFG": (0.28, 0.10)}, 0.25, 0.02, 0.25),
    "CO2": Truth({"CNG": (560, -0.02), "RFG": (660, -0.02)}, 0.03, 0.002, 0.02),
}


def example_text():
    tests = simulate_study({"CNG": 27, "RFG": 31}, TRUTHS, seed=2000)
    lab = "Lab " + (tests["vehicle"].str[-2:].astype(int) % 3).map(dict(enumerate("CAB")))
    tests.insert(len(tests.columns) - 1, "lab", lab)
    tests = tests.astype({"odometer_mi": int})
    rows = tests.to_csv(index=False, float_format="%.4g", lineterminator="\n")
    return f"Simulated emissions tests of 58 vans: not measurements\n{rows}"


if __name__ == "__main__":
    print(example_text(), end="")
