#!/bin/sh
# Prints the environment in which `go build -tags cuda` works. Use it as: eval "$(sh env.sh)"
# Of the CUDA toolkit only cuda.h is needed, which is sought under CUDA_HOME, or else in the usual places.
here=$(cd "$(dirname "$0")" && pwd)

# The layouts are those of NVIDIA's installer, conda, the HPC SDK, and PyPI.
search() {
	for folder in "$1/include" "$1/targets/$(uname -m)-linux/include" "$1/targets/sbsa-linux/include" \
		"$1/cuda/include" "$1"/cuda/*/include "$1"/nvidia/*/include; do
		if [ -z "$include" ] && [ -n "$1" ] && [ -f "$folder/cuda.h" ]; then include=$folder; fi
	done
}

include=
if [ -n "${CUDA_HOME:-}" ]; then
	search "$CUDA_HOME"
else
	nvcc=$(command -v nvcc) && nvcc=$(dirname "$(dirname "$nvcc")")
	for root in "${CUDA_PATH:-}" "${CONDA_PREFIX:-}" "${NVHPC_ROOT:-}" "$nvcc" "${nvcc%/compilers}" \
		/usr/local/cuda /opt/cuda /usr; do
		search "$root"
	done
fi
if [ -z "$include" ]; then
	echo "There is no cuda.h${CUDA_HOME:+ under $CUDA_HOME}: install the CUDA toolkit, or give its folder as CUDA_HOME." >&2
	echo false
	exit 1
fi

# The HPC SDK sets CC to its own compiler, which cgo cannot use.
case $(basename "${CC:-cc}") in nvc | nvc++ | nvcc | pgcc) echo 'export CC=gcc' ;; esac

# Go's build cache does not look at headers outside a package, so their checksum goes into the flags.
sum=$(cat "$here"/*.h "$include/cuda.h" "$include/constants.h" 2>/dev/null | cksum | cut -d' ' -f1)
echo 'export CGO_ENABLED=1'
echo "export CGO_CFLAGS=\"-O2 '-I$here' '-I$include' -DKINETIC_HEADERS=$sum\""
echo "export CGO_LDFLAGS=\"'-L$here'\""
