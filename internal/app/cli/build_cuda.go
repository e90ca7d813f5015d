//go:build cuda

package cli

// hasCUDA says that the program can use GPUs, though this machine may have none.
const hasCUDA = true
