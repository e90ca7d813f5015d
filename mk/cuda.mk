# The CUDA backend: see docs/cuda.md.

.PHONY: cuda test-cuda test-cuda-gpu gpu-report lint-cuda bench-gpu-host nvidia-tools check-ptx check-cuda-headers

CUDA_ENV = eval "$$(CUDA_HOME='$(CUDA_HOME)' sh cuda/compat/env.sh)" && $(STANDIN_ENV)
CUDA_TAGS = cuda
CUDA_BIN = bin

build-cuda = $(CUDA_ENV) $(GO) build -tags cuda -ldflags '$(LDFLAGS)' -o $(CUDA_BIN)/ ./cmd/...
test-cuda-backend = $(CUDA_ENV) KINETIC_CUDA_BIN='$(CURDIR)/$(CUDA_BIN)' \
	$(TEST) -count=1 -timeout 4h -tags $(CUDA_TAGS) $(TESTFLAGS) ./cuda/...

cuda:
	$(build-cuda)

test-cuda test-cuda-gpu:
	$(build-cuda)
	$(test-cuda-backend)

# It goes on after a failure, since that is what the report is for.
GPU_REPORT = gpu-report.txt
gpu-report:
	@mkdir -p build && rm -f build/gpu-failed
	@( echo '== Kinetic $(VERSION)'; uname -srm; $(GO) version; nvidia-smi; \
	  for target in $(GPU_REPORT_STEPS); do \
	    echo "== make $$target"; $(MAKE) -s $$target TESTFLAGS='-v $(TESTFLAGS)' || echo $$target >> build/gpu-failed; \
	  done; \
	  if [ -f build/gpu-failed ]; then echo '== FAILED:' $$(cat build/gpu-failed); else echo '== PASSED'; fi \
	) 2>&1 | tee '$(GPU_REPORT)'
	@echo 'Please send $(GPU_REPORT) to the authors.'; test ! -f build/gpu-failed

GPU_REPORT_STEPS = cuda gpu-info test-cuda-gpu gpu-times
.PHONY: gpu-info gpu-times
gpu-info:
	$(CUDA_BIN)/kinetic info
gpu-times:
	$(CUDA_ENV) $(TEST) -tags cuda -run '^$$' -bench . ./cuda
	$(CUDA_BIN)/kbench --backend cuda --no-baseline --model cubic,thin-film,camassa-holm,van-der-waals --problems 512

# The stand-in driver, laid out like a toolkit

STANDIN = build/standin
STANDIN_SOURCE = cuda/internal/standin/driver
STANDIN_CXXFLAGS = -std=c++20 -O2 -ftree-vectorize -fvect-cost-model=dynamic -march=native -ffp-contract=off \
	-fno-math-errno -fwrapv -fPIC -fno-semantic-interposition -Wall -Wextra -Werror -Icuda/internal/standin/include

$(STANDIN)/%.o: $(STANDIN_SOURCE)/%.cc $(wildcard $(STANDIN_SOURCE)/*.h cuda/internal/standin/include/*.h)
	@mkdir -p $(@D)
	g++ $(STANDIN_CXXFLAGS) -c $< -o $@

$(STANDIN)/libkinetic-standin.so: $(patsubst $(STANDIN_SOURCE)/%.cc,$(STANDIN)/%.o,$(wildcard $(STANDIN_SOURCE)/*.cc))
	g++ -shared -Wl,-Bsymbolic -Wl,-z,defs $^ -o $@
	ln -sfn ../../cuda/internal/standin/include $(STANDIN)/include

ON_STANDIN = test-cuda lint-cuda bench-gpu-host
$(ON_STANDIN): $(STANDIN)/libkinetic-standin.so
$(ON_STANDIN): override CUDA_HOME = $(CURDIR)/$(STANDIN)
$(ON_STANDIN): STANDIN_ENV = LIBRARY_PATH='$(CUDA_HOME)' LD_LIBRARY_PATH='$(CUDA_HOME)'
$(ON_STANDIN): CUDA_TAGS = cuda,standin
$(ON_STANDIN): CUDA_BIN = $(STANDIN)/bin

lint-cuda:
	$(CUDA_ENV) $(GO) vet -tags $(CUDA_TAGS),nvidia . ./bench ./cuda/...
	$(CUDA_ENV) $(GOLANGCI_LINT) run --build-tags $(CUDA_TAGS),nvidia . ./bench ./cuda/...

bench-gpu-host:
	$(CUDA_ENV) $(TEST) -tags $(CUDA_TAGS) -run '^$$' -bench HostOfAGPU -benchtime 1x -timeout 1h $(TESTFLAGS) .

# NVIDIA's own assembler and headers, which need no GPU. The packages of different releases share folders.

NVIDIA = build/nvidia
PIP ?= python3 -m pip
NVIDIA_11 = nvidia-cuda-runtime-cu11==11.8.89
NVIDIA_12 = nvidia-cuda-runtime-cu12==12.9.79 nvidia-cuda-nvcc-cu12==12.9.86
NVIDIA_13 = nvidia-cuda-runtime==13.5.37 nvidia-cuda-nvcc==13.5.37 nvidia-cuda-cuobjdump==13.5.37 \
	nvidia-cuda-nvdisasm==13.5.76

nvidia-tools: $(patsubst %,$(NVIDIA)/%/installed,11 12 13)

$(NVIDIA)/%/installed:
	rm -rf $(@D)
	$(PIP) install --quiet --disable-pip-version-check --no-deps --only-binary :all: --target $(@D) $(NVIDIA_$*)
	touch $@

check-ptx: nvidia-tools
	KINETIC_NVIDIA='$(CURDIR)/$(NVIDIA)' PATH='$(CURDIR)/$(NVIDIA)/13/nvidia/cu13/bin':"$$PATH" \
		$(TEST) -count=1 -tags nvidia $(TESTFLAGS) ./cuda/internal/kernel

# The backend builds against each release's header, and what is built starts here, with or without a driver.
check-cuda-headers: nvidia-tools
	set -e; for release in 11 12 13; do \
		eval "$$(CUDA_HOME='$(CURDIR)/$(NVIDIA)'/$$release sh cuda/compat/env.sh)"; \
		$(TEST) -count=1 -tags cuda -run TestStartsWithOrWithoutADriver ./cuda; \
	done
