.PHONY: check-neon estimate-neon

# Holds every NEON encoding to llvm-mc. Needs Debian's llvm-16, or LLVM_MC.
check-neon:
	$(GO) -C cpu/_generate test -vet=off -count=1 -run TestEncodingsMatchLLVM .

# Estimates the cycles of the NEON kernels and of the C baselines. Needs Debian's llvm-16, gcc-aarch64-linux-gnu and
# libc6-dev-arm64-cross, or LLVM_MCA and ARM_CC. CORES names other processors that llvm-mca knows.
estimate-neon:
	$(GO) -C cpu/_generate run . -estimate ../../bench/baseline
