raise SystemExit("this is never run")
sample_rate = 2e4  # Hz
