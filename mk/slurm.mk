# Needs Linux, root, and Debian's slurm-wlm, munge and iproute2. The test starts a
# two-node cluster of its own on loopback, and stops it.
.PHONY: test-slurm
test-slurm:
	go test -tags slurm -count=1 -timeout 8m -v -run TestRealCluster ./internal/app/slurm
