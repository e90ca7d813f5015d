# The CUDA backend: see docs/cuda.md.

CUDA_HOME ?= /usr/local/cuda
CLANG_CUDA ?= clang++-16

.PHONY: cuda test-cuda test-cuda-gpu lint-cuda ptx check-ptx

# Go's build cache does not look at headers outside a package, so their checksum goes into the flags.
CUDA_HEADER_SUM = $(shell cat cuda/compat/cuda.h cuda/internal/standin/include/*.h | cksum | cut -d' ' -f1)
CUDA_CFLAGS = '-I$(CURDIR)/cuda/compat' -DKINETIC_HEADERS=$(CUDA_HEADER_SUM)

# With the toolkit

TOOLKIT_ENV = CGO_ENABLED=1 CGO_CFLAGS="$(CUDA_CFLAGS) '-I$(CUDA_HOME)/include'" \
	CGO_LDFLAGS="'-L$(CUDA_HOME)/lib64/stubs' '-L$(CUDA_HOME)/lib/stubs'"

define need-toolkit
@test -f '$(CUDA_HOME)/include/cuda.h' -o -f /usr/include/cuda.h || \
	{ echo 'There is no $(CUDA_HOME)/include/cuda.h: install the CUDA toolkit, or give its folder as CUDA_HOME.' >&2; exit 1; }
endef

cuda:
	$(need-toolkit)
	$(TOOLKIT_ENV) go build -tags cuda -o bin/ ./cmd/...

test-cuda-gpu:
	$(need-toolkit)
	$(TOOLKIT_ENV) go test -count=1 -tags cuda ./cuda/...

# With the stand-in driver

STANDIN = build/standin
STANDIN_SOURCE = cuda/internal/standin/driver
STANDIN_CXXFLAGS = -std=c++17 -O2 -fPIC -Wall -Wextra -Werror -fcf-protection=none -U_FORTIFY_SOURCE \
	-fno-semantic-interposition -Icuda/internal/standin/include
# The sanitizer's calls, but not its library, are how the stand-in sees each access to memory.
STANDIN_KERNEL_FLAGS = -x c++ -include $(STANDIN_SOURCE)/builtins.h -march=native -ffp-contract=off -fno-math-errno \
	-fsanitize=thread --param tsan-instrument-func-entry-exit=0
STANDIN_ENV = CGO_ENABLED=1 CGO_CFLAGS="$(CUDA_CFLAGS) '-I$(CURDIR)/cuda/internal/standin/include'" \
	CGO_LDFLAGS="'-L$(CURDIR)/$(STANDIN)' '-Wl,-rpath,$(CURDIR)/$(STANDIN)'"

$(STANDIN)/kernels.o: $(wildcard cuda/device/*) $(STANDIN_SOURCE)/builtins.h
	@mkdir -p $(@D)
	g++ $(STANDIN_CXXFLAGS) $(STANDIN_KERNEL_FLAGS) -c cuda/device/kernels.cu -o $@

$(STANDIN)/faulty.o: $(STANDIN_SOURCE)/faulty.cu $(STANDIN_SOURCE)/builtins.h
	@mkdir -p $(@D)
	g++ $(STANDIN_CXXFLAGS) $(STANDIN_KERNEL_FLAGS) -c $< -o $@

$(STANDIN)/%.o: $(STANDIN_SOURCE)/%.cc $(wildcard $(STANDIN_SOURCE)/*.h cuda/internal/standin/include/*.h)
	@mkdir -p $(@D)
	g++ $(STANDIN_CXXFLAGS) -c $< -o $@

# Programs link with libcuda.so, and then load the stand-in by a name of its own.
$(STANDIN)/libcuda.so: $(addprefix $(STANDIN)/,kernels.o faulty.o driver.o execute.o memory.o)
	g++ -shared -Wl,-soname,libkinetic-standin.so -Wl,-Bsymbolic -Wl,-z,defs $^ -ldl -o $(STANDIN)/libkinetic-standin.so
	ln -sf libkinetic-standin.so $@

test-cuda: $(STANDIN)/libcuda.so
	$(STANDIN_ENV) go test -count=1 -tags cuda,standin $(TESTFLAGS) ./cuda/...

lint-cuda: $(STANDIN)/libcuda.so
	$(STANDIN_ENV) go vet -tags cuda,standin . ./cuda/...
	$(STANDIN_ENV) golangci-lint run --build-tags cuda,standin . ./cuda/...

# The PTX

define compile-ptx
$(CLANG_CUDA) -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-path=/nonexistent --cuda-gpu-arch=sm_70 \
	-O2 -ffp-contract=off -std=c++17 -Wall -Wextra -Werror -S cuda/device/kernels.cu -o
endef

ptx:
	$(compile-ptx) cuda/kernels.ptx

check-ptx:
	@mkdir -p build
	$(compile-ptx) build/kernels.ptx
	@cmp -s build/kernels.ptx cuda/kernels.ptx || { echo 'cuda/kernels.ptx is out of date: run `make ptx`.' >&2; exit 1; }
