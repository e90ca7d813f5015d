# The CUDA backend: see docs/cuda.md.

CUDA_HOME ?= /usr/local/cuda
CLANG_CUDA ?= clang++-16

.PHONY: cuda test-cuda test-cuda-gpu lint-cuda ptx check-ptx

# Go's build cache does not look at headers outside a package, so their checksum goes into the flags.
CUDA_HEADER_SUM = $(shell cat cuda/compat/cuda.h '$(CUDA_HOME)'/include/cuda.h '$(CUDA_HOME)'/include/constants.h 2>/dev/null | cksum | cut -d' ' -f1)
CUDA_ENV = CGO_ENABLED=1 \
	CGO_CFLAGS="-O2 '-I$(CURDIR)/cuda/compat' '-I$(CUDA_HOME)/include' -DKINETIC_HEADERS=$(CUDA_HEADER_SUM)" \
	CGO_LDFLAGS="'-L$(CUDA_HOME)/lib64/stubs' '-L$(CUDA_HOME)/lib/stubs' $(CUDA_RPATH)"
CUDA_TAGS = cuda
CUDA_BIN = bin

define build-cuda
@test -f '$(CUDA_HOME)/include/cuda.h' -o -f /usr/include/cuda.h || \
	{ echo 'There is no $(CUDA_HOME)/include/cuda.h: install the CUDA toolkit, or give its folder as CUDA_HOME.' >&2; exit 1; }
$(CUDA_ENV) $(GO) build -tags cuda -ldflags '$(LDFLAGS)' -o $(CUDA_BIN)/ ./cmd/...
endef

define run-cuda-tests
$(build-cuda)
$(CUDA_ENV) KINETIC_CUDA_BIN='$(CURDIR)/$(CUDA_BIN)' $(GO) test -count=1 -tags $(CUDA_TAGS) $(TESTFLAGS) ./cuda/...
endef

cuda:
	$(build-cuda)

# The second line shows that nvcc takes the source too, and prints each kernel's registers.
test-cuda-gpu:
	$(run-cuda-tests)
	PATH='$(CUDA_HOME)/bin':"$$PATH" nvcc -std=c++17 -arch=sm_80 -fmad=false -Xptxas -v -cubin cuda/device/kernels.cu -o /dev/null

# The stand-in driver, laid out like a toolkit

STANDIN = build/standin
STANDIN_SOURCE = cuda/internal/standin/driver
STANDIN_CXXFLAGS = -std=c++17 -O2 -fPIC -Wall -Wextra -Werror -fcf-protection=none -U_FORTIFY_SOURCE \
	-fno-semantic-interposition -Icuda/internal/standin/include
# The sanitizer's calls, but not its library, are how the stand-in sees each access to memory.
STANDIN_KERNEL_FLAGS = -x c++ -include $(STANDIN_SOURCE)/builtins.h -march=native -ffp-contract=off -fno-math-errno \
	-fsanitize=thread --param tsan-instrument-func-entry-exit=0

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
$(STANDIN)/lib/stubs/libcuda.so: $(addprefix $(STANDIN)/,kernels.o faulty.o driver.o execute.o memory.o)
	@mkdir -p $(@D)
	g++ -shared -Wl,-soname,libkinetic-standin.so -Wl,-Bsymbolic -Wl,-z,defs $^ -ldl -o $(STANDIN)/libkinetic-standin.so
	ln -sfn ../../cuda/internal/standin/include $(STANDIN)/include
	ln -sf ../../libkinetic-standin.so $@

test-cuda lint-cuda: $(STANDIN)/lib/stubs/libcuda.so
test-cuda lint-cuda: override CUDA_HOME = $(CURDIR)/$(STANDIN)
test-cuda lint-cuda: CUDA_RPATH = '-Wl,-rpath,$(CURDIR)/$(STANDIN)'
test-cuda lint-cuda: CUDA_TAGS = cuda,standin
test-cuda lint-cuda: CUDA_BIN = $(STANDIN)/bin

test-cuda:
	$(run-cuda-tests)

lint-cuda:
	$(CUDA_ENV) $(GO) vet -tags $(CUDA_TAGS) . ./bench ./cuda/...
	$(CUDA_ENV) $(GOLANGCI_LINT) run --build-tags $(CUDA_TAGS) . ./bench ./cuda/...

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
